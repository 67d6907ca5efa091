import assert from "node:assert/strict";
import { BUILT_IN_TYPES } from "../../../../provider/resources";
import { sharedTemplate } from "../../../../provider/lambda/template/shared";
import { NARROW, policyOf } from "../handler/shipped";
import { BOUNDARY, FUNCTION_ROLE } from "../stack/deployer-policy";
import { resourcesOf } from "./intrinsics";
import type { Need } from "./policy";

const arn = (service: string, resource: string) =>
  `arn:aws:${service}:${service === "iam" ? "" : "eu-west-1"}:000000000000:${resource}`;
const read = (name: string): Need => ({ action: "ssm:GetParameters", resource: arn("ssm", `parameter${name}`) });
const decrypt = (key: string, via?: string): Need => ({
  action: "kms:Decrypt",
  resource: arn("kms", `key/${key}`),
  keys: { "kms:ViaService": via && `${via}.eu-west-1.amazonaws.com` },
});
const secret = (name: string): Need => ({
  action: "secretsmanager:GetSecretValue",
  resource: arn("secretsmanager", `secret:${name}`),
});
const run = (cluster: string): Need => ({
  action: "ecs:RunTask",
  resource: arn("ecs", "task-definition/web:1"),
  keys: { "ecs:cluster": arn("ecs", `cluster/${cluster}`) },
});
const pass = (role: string, to = "ecs-tasks"): Need => ({
  action: "iam:PassRole",
  resource: arn("iam", `role/${role}`),
  keys: { "iam:PassedToService": `${to}.amazonaws.com` },
});
const publicImage = { ...read(""), resource: "arn:aws:ssm:eu-west-1::parameter/aws/service/ami" };

describe("a shared function's template", () => {
  for (const [type, what, parameters, allowed, denied] of [
    [
      "SsmParseDict",
      "reads any parameter when told to, but no secret",
      { ParameterPaths: "/*" },
      [read("/a"), read("/a/b"), publicImage, decrypt("any", "ssm")],
      [secret("shop"), decrypt("any")],
    ],
    [
      "GuGetSSMParameter",
      "reads only the paths, keys and secrets that it was given",
      NARROW.GuGetSSMParameter,
      [
        read("/shop"),
        read("/images/a/b"),
        read("/aws/reference/secretsmanager/shop"),
        secret("shop-AbCdEf"),
        decrypt("aws-ssm", "secretsmanager"),
      ],
      [read("/shopping"), read("/CODE/shop/db"), secret("other"), decrypt("other", "ssm")],
    ],
    [
      "ECSRunTask",
      "runs in any cluster, but passes no role unasked",
      { PassRoleArns: "" },
      [run("any")],
      [pass("shop-task")],
    ],
    [
      "ECSRunTask",
      "uses only the clusters and roles that it was given",
      NARROW.ECSRunTask,
      [run("shop"), pass("shop-task"), pass("shop-task", "ecs")],
      [
        run("other"),
        pass("admin"),
        pass("shop-task", "lambda"),
        { action: "lambda:InvokeFunction", resource: arn("lambda", "function:other") },
      ],
    ],
  ] as const) {
    it(`for ${type} ${what}`, () => {
      const policy = policyOf(type, parameters);
      assert.deepEqual(policy.denied([...allowed]), []);
      assert.deepEqual(
        denied.filter((need) => policy.allows(need)),
        [],
      );
    });
  }

  for (const type of BUILT_IN_TYPES) {
    it(`for ${type} follows an organisation's rules just when it is given them`, () => {
      const made = (more: Record<string, string>) =>
        resourcesOf(sharedTemplate(type), { parameters: { ...NARROW[type], ...more } }) as Record<
          string,
          { Type: string; Properties: Record<string, unknown> }
        >;
      const vpc = { SubnetIds: "subnet-1,subnet-2", SecurityGroupIds: "sg-1" };
      assert.doesNotMatch(JSON.stringify(made({})), /PermissionsBoundary|VpcConfig|ReplyCheck|ec2:CreateNetwork/);

      const governed = made({ PermissionsBoundary: BOUNDARY, ...vpc });
      assert.equal(governed.Role?.Properties.PermissionsBoundary, BOUNDARY);
      assert.deepEqual(governed.Function?.Properties.VpcConfig, {
        SubnetIds: ["subnet-1", "subnet-2"],
        SecurityGroupIds: ["sg-1"],
      });
      assert.ok(
        governed.ReplyCheck &&
          policyOf(type, { ...NARROW[type], ...vpc }).allows({ action: "ec2:CreateNetworkInterface", resource: "*" }),
      );

      const withRole = made({ FunctionRoleArn: FUNCTION_ROLE });
      assert.deepEqual(Object.keys(withRole), ["LogGroup", "Function"]);
      assert.equal(withRole.Function?.Properties.Role, FUNCTION_ROLE);
    });

    it(`for ${type} calls a function in a VPC daily, so that it never goes Inactive`, () => {
      const parameters = { ...NARROW[type], SubnetIds: "subnet-1", SecurityGroupIds: "sg-1" };
      const resources = Object.values(resourcesOf(sharedTemplate(type), { parameters }));
      const ofType = (wanted: string) =>
        JSON.stringify(resources.filter((it) => (it as { Type: string }).Type === wanted));
      assert.match(ofType("AWS::Events::Rule"), /"rate\(1 day\)".*"Targets":\[{"Id":"1","Arn"/);
      assert.match(ofType("AWS::Lambda::Permission"), /"events\.amazonaws\.com","SourceArn"/);
    });
  }

  it("has a default for every parameter that grants no path, no role and no action", () => {
    const required = BUILT_IN_TYPES.flatMap((type) =>
      Object.entries(sharedTemplate(type).Parameters ?? {}).filter(
        ([, it]) => (it as { Default?: unknown }).Default === undefined,
      ),
    );
    assert.deepEqual(
      required.map(([name]) => name),
      ["ParameterPaths", "ParameterPaths", "PassRoleArns", "Actions"],
    );
  });
});
