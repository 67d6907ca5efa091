import assert from "node:assert/strict";
import { readPermissions } from "../../../../provider/resources/parameter-store/read";
import { Policy } from "../../lambda/template/policy";
import { policyInManual } from "./policy-in-manual";
import { localReads } from "./reads";

describe("a read's permissions", () => {
  it("allow all that it does, and no action besides", async () => {
    const { aws, dictionary } = localReads();
    const { arn } = aws.ssm.put("/a", "{}", { type: "SecureString", labels: ["stable"] });
    aws.ssm.put("bare", "{}");
    aws.ssm.put("/p/deep/b", "{}");
    const names = ["/a:stable", arn, "bare", aws.ssm.putSecret("db", "{}")];
    await dictionary.up({ names, path: "/p" });
    const policy = Policy.of(readPermissions(aws.region, names, "/p"));
    assert.deepEqual([policy.denied(aws.calls), policy.unused(aws.calls)], [[], []]);
  });

  it("in the manual allow a secret of Secrets Manager under a key of one's own", () => {
    const policy = policyInManual("docs/parameters.md", "111111111111");
    const arn = (service: string, resource: string) => `arn:aws:${service}:eu-west-1:111111111111:${resource}`;
    const needs = [
      { action: "ssm:GetParameters", resource: arn("ssm", "parameter/aws/reference/secretsmanager/database-main") },
      { action: "secretsmanager:GetSecretValue", resource: arn("secretsmanager", "secret:database-main-AbCdEf") },
      ...["ssm", "secretsmanager"].map((service) => ({
        action: "kms:Decrypt",
        resource: arn("kms", "key/own"),
        keys: { "kms:ViaService": `${service}.eu-west-1.amazonaws.com` },
      })),
    ];
    assert.deepEqual(policy.denied(needs), []);
  });

  it("are named as the likely cause when Secrets Manager refuses without giving one", async () => {
    const { aws, dictionary } = localReads();
    const names = [aws.ssm.putSecret("open", "{}"), aws.ssm.putSecret("closed", "{}")];
    aws.faults.deny("secretsmanager:GetSecretValue", { resource: /closed/ });
    await assert.rejects(dictionary.up({ names, onMissing: "skip" }), {
      message: /^Cannot read \S+closed: access denied\. Allow secretsmanager:GetSecretValue.*kms:Decrypt.*likely/,
    });
  });

  it("let Secrets Manager decrypt only when a name refers to it", () => {
    const allowsIt = (name: string) =>
      JSON.stringify(readPermissions("eu-west-1", [name])).includes("secretsmanager.*");
    assert.deepEqual(["/a", "/aws/reference/secretsmanager/db"].map(allowsIt), [false, true]);
  });
});
