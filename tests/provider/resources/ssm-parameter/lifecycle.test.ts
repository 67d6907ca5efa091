import assert from "node:assert/strict";
import { localReads } from "../parameter-store/reads";

describe("GuSSMParameter's lifecycle", () => {
  it("makes any value a secret with secure, the default too", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "plain");
    for (const name of ["/a", "/absent"]) {
      await parameter.up({ parameter: name, secure: true, default: "x" });
      assert.deepEqual(parameter.secretKeys, ["value"]);
    }
  });

  it("keeps a secret default secret", async () => {
    const { parameter } = localReads();
    await parameter.up({ parameter: "/a", default: "hunter2" }, { secretProperties: [["default"]] });
    assert.deepEqual(parameter.secretKeys, ["value"]);
  });

  it("follows a value that turns secret and plain again", async () => {
    const { aws, parameter } = localReads();
    for (const type of ["String", "SecureString", "String"] as const) {
      aws.ssm.put("/a", "same", { type });
      await parameter.up({ parameter: "/a" });
      assert.deepEqual(parameter.secretKeys, type === "String" ? [] : ["value"]);
    }
  });

  it("reads a public parameter", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/aws/service/ami/latest", "ami-1");
    await parameter.up({ parameter: "/aws/service/ami/latest" });
    assert.equal(parameter.data.value, "ami-1");
  });

  it("follows a secret of Secrets Manager, whose version is always 0, and stores it once", async () => {
    const { aws, parameter } = localReads();
    for (const value of ["first-value", "second-value"]) {
      await parameter.up({ parameter: aws.ssm.putSecret("db", value) });
      assert.deepEqual([parameter.data.value, parameter.data.version, parameter.secretKeys], [value, 0, ["value"]]);
      assert.equal(JSON.stringify(parameter.state?.outputs).split(value).length, 2);
    }
  });

  for (const action of ["ssm:GetParameters", "kms:Decrypt", "secretsmanager:GetSecretValue"]) {
    it(`names ${action} when that is denied, and does not use the default`, async () => {
      const { aws, parameter } = localReads();
      aws.ssm.put("/a", "x", { type: "SecureString" });
      const name = action.startsWith("secrets") ? aws.ssm.putSecret("a", "x") : "/a";
      aws.faults.deny(action);
      await assert.rejects(parameter.up({ parameter: name, default: "y" }), {
        message: new RegExp(`^Cannot read ${name}: access denied\\. Allow ${action}`),
      });
    });
  }

  const BAD_ARGS: [object, string][] = [
    [{}, "parameter: is required."],
    [{ parameter: " " }, "parameter: must not be empty."],
    [{ parameter: "/a//b" }, 'parameter: "/a//b" is not a parameter name: remove the extra slash.'],
    [{ parameter: "/a", secure: "yes" }, "secure: must be true or false."],
    [{ parameter: "/a", default: 0 }, "default: must be a string."],
    [{ parameter: "/a", defualt: "" }, 'defualt: is not an argument. Did you mean "default"?'],
    [
      { parameter: "a", stage: "dev", app: "shop" },
      "stack: is required. Set the arg, or the config key custom-resources:stack.",
    ],
    [
      { parameter: "/a" },
      "/a does not exist in eu-west-1. Check the name, the account and the region, or give a default.",
    ],
  ];
  for (const [args, message] of BAD_ARGS) {
    it(`refuses ${JSON.stringify(args)}`, () => assert.rejects(localReads().parameter.up(args), { message }));
  }
});
