// A user's test, for any runner, which has a wrong arg and never calls `settled`.
const pulumi = require("@pulumi/pulumi");
const { ParseDict } = require("pulumi-aws-custom-resources");
const { customResourceMocks } = require("pulumi-aws-custom-resources/testing");

const { it = require("node:test").it } = globalThis;

it("waits for an output", async () => {
  await pulumi.runtime.setMocks(customResourceMocks().wrap());
  await new Promise((resolve) => new ParseDict("images", { nmes: "/a" }).values.apply(resolve));
});
