import assert from "node:assert/strict";
import { componentTemplate } from "../../../../provider/lambda/template/component";
import type { FunctionParts } from "../../../../provider/lambda/template/function";
import { sharedTemplate } from "../../../../provider/lambda/template/shared";
import { ALL_SETTINGS, BOUNDARY, documentedPolicy, needsOfTemplate, requiringBoundary } from "./deployer-policy";

const arn = (service: string, resource: string) => `arn:aws:${service}:eu-west-1:000000000000:${resource}`;
const inBucket = (S3Bucket: string): FunctionParts => ({
  type: "It",
  code: { S3Bucket, S3Key: "custom-resources/1.zip" },
  statements: [],
  handsOver: true,
});
const needs = (served: string | FunctionParts) =>
  needsOfTemplate("pulumi-dev-it", componentTemplate("It", { format: 1 }, {}, served));

describe("the deployer's documented policy", () => {
  const own = inBucket("my-code-bucket");
  const bounded = { ...own, settings: { permissionsBoundary: BOUNDARY } };
  const served = [
    arn("lambda", "function:shared-1"),
    arn("sns", "my-topic"),
    own,
    bounded,
    { ...own, settings: ALL_SETTINGS },
  ];

  it("with a condition on the boundary, allows only a role that has it", () => {
    const policy = requiringBoundary(documentedPolicy());
    assert.deepEqual(policy.denied(needs(bounded)), []);
    assert.match(policy.denied(needs(own)).join(), /^iam:CreateRole on/);
  });

  it("allows a shared function, an SNS topic, and a function of its own from a codeBucket", () => {
    assert.deepEqual(documentedPolicy().denied(served.flatMap(needs)), []);
  });

  const ofSharedFunction = needsOfTemplate("shared-ECSRunTask-1", sharedTemplate("ECSRunTask"));

  it("allows the template of a CustomResourceProvider that has the name of the manual's samples", () => {
    assert.deepEqual(documentedPolicy().denied(ofSharedFunction), []);
  });

  it("allows no other function, topic or bucket", () => {
    const others = [arn("lambda", "function:payroll"), arn("sns", "alarms"), inBucket("backups")];
    assert.deepEqual(documentedPolicy().denied(others.flatMap(needs)), [
      `lambda:InvokeFunction on ${arn("lambda", "function:payroll")}`,
      `sns:Publish on ${arn("sns", "alarms")}`,
      "s3:GetObject on arn:aws:s3:::backups/custom-resources/1.zip",
    ]);
  });

  it("grants nothing on functions, roles and logs that a template does not need", () => {
    const unused = documentedPolicy().unused([...served.flatMap(needs), ...ofSharedFunction]);
    assert.deepEqual(
      unused.filter((action) => /^(lambda|iam|logs|events):|\*/.test(action)),
      [],
    );
  });

  it("allows decryption through Parameter Store and Secrets Manager alone", () => {
    const through = (service: string) =>
      documentedPolicy().allows({
        action: "kms:Decrypt",
        resource: arn("kms", "key/1"),
        keys: { "kms:ViaService": `${service}.eu-west-1.amazonaws.com` },
      });
    assert.deepEqual(["ssm", "secretsmanager", "s3"].map(through), [true, true, false]);
  });
});
