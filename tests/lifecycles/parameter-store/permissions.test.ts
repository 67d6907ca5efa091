import assert from "node:assert/strict";
import { readPermissions } from "../../../provider/lifecycles/parameter-store/permissions";
import { Policy } from "../../template/policy";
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

  it("let Secrets Manager decrypt only when a name refers to it", () => {
    const allowsIt = (name: string) =>
      JSON.stringify(readPermissions("eu-west-1", [name])).includes("secretsmanager.*");
    assert.deepEqual(["/a", "/aws/reference/secretsmanager/db"].map(allowsIt), [false, true]);
  });
});
