import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { CreateBucketCommand, ListObjectsV2Command, S3Client } from "@aws-sdk/client-s3";
import { bundleFile } from "../../../provider/lambda/template/bundle";
import { deployShopFunction } from "../lambda/stack/shop-function";
import { LambdaWorld } from "../lambda/lambda-world";
import { LocalResource } from "../pulumi/local-resource";
import { userFolder } from "./user-folder";

const SSM = `const ssm = require("@aws-sdk/client-ssm");
  const put = ({ client }, Name, Value) =>
    client(ssm.SSMClient).send(new ssm.PutParameterCommand({ Name, Value, Type: "String", Overwrite: true }));
  const remove = ({ client }, Name) => client(ssm.SSMClient).send(new ssm.DeleteParameterCommand({ Name }));`;

describe("a user's lifecycle in Lambda mode", function () {
  this.timeout(180_000);
  let world: LambdaWorld;
  let folder: ReturnType<typeof userFolder>;
  let stacks = 0;

  before(async () => {
    world = await LambdaWorld.start();
    folder = userFolder();
  });
  after(() => world.stop());

  const resource = (members: string, preamble = SSM) =>
    new LocalResource(folder.lifecycle(members, preamble), {
      account: { endpoints: [{ sts: world.aws.url, cloudformation: world.aws.url, s3: world.ministack.url }] },
      lambda: { stackId: `own-${++stacks}` },
    });

  it("creates by polling, updates, fails in its own words, and deletes, with the permissions that it states", async () => {
    const thing = resource(`
      permissions: ({ name }) => [{ actions: ["ssm:PutParameter"], resources: ["arn:aws:ssm:*:*:parameter" + name] }],
      create: () => ({ pending: "asked", pollAfterSeconds: 0 }),
      poll: async ({ name, size }, context) =>
        (await put(context, name, context.state), { id: name, data: { size, mode: context.mode } }),
      update({ size }) {
        if (size < 0) throw new Error("A size cannot be negative.");
        return { data: { size } };
      },
      async delete(_, context) { await remove(context, context.id); }`);
    await thing.up({ name: "/thing", size: 1 });
    assert.deepEqual(thing.data, { size: 1, mode: "lambda" });
    assert.match(await world.template(`pulumi-own-${stacks}`), /arn:aws:ssm:\*:\*:parameter\/thing/);
    await assert.rejects(thing.up({ name: "/thing", size: -1 }), /A size cannot be negative\./);
    await thing.up({ name: "/thing", size: 2 });
    assert.deepEqual([thing.data, Boolean(world.aws.ssm.find("/thing"))], [{ size: 2 }, true]);
    await thing.destroy();
    assert.equal(world.aws.ssm.find("/thing"), undefined);
  });

  it("names the file and line of a TypeError, although its code is minified", async () => {
    const thing = resource("create: ({ missing }) =>\n missing.name", "");
    await assert.rejects(thing.up({}), /reading 'name'\) \(TypeError at \S*thing-\d+\.js:4\)$/);
  });

  it("is stored without its secret data when that cannot come back, and is deleted like any other", async () => {
    const thing = resource(`
      create: async (_, context) => (await put(context, "/key", "x"), { data: { key: "top-secret" }, secret: true }),
      async delete(_, context) { await remove(context, "/key"); }`);
    await assert.rejects(thing.up({}), /holds a secret.*Use mode "local"/);
    assert.ok(world.aws.ssm.find("/key"));
    await thing.destroy();
    assert.equal(world.aws.ssm.find("/key"), undefined);
    assert.doesNotMatch(await world.stackText(), /top-secret/);
  });

  it("gets its secret data from fetchSecrets", async () => {
    const thing = resource(`
      create: () => ({ data: { user: "ada", key: "top-secret" }, secret: ["key"] }),
      fetchSecrets: async (_, __, { user }) => ({ key: user + "'s key" })`);
    await thing.up({});
    assert.deepEqual([thing.data, thing.secretKeys], [{ user: "ada", key: "ada's key" }, ["key"]]);
  });

  it("runs in the function that its serviceToken names", async () => {
    const deployed = folder.lifecycle('create: () => ({ data: { by: "the deployed function" } })');
    const serviceToken = await deployShopFunction(world, await bundleFile(deployed.file, deployed.type));
    const thing = resource("create() {}");
    await thing.up({}, { lambda: { stackId: `own-${stacks}`, serviceToken } });
    assert.deepEqual(thing.data, { by: "the deployed function" });
  });

  it("needs a codeBucket for code that is too large for a template", async () => {
    const ballast = createHash("shake256", { outputLength: 60_000 }).update("ballast").digest("hex");
    const thing = resource(`create: ({ at }) => ({ data: { digit: "${ballast}"[at] } })`, "");
    await assert.rejects(thing.up({ at: 7 }), /Name a codeBucket/);

    const inBucket = { lambda: { stackId: `own-${stacks}`, codeBucket: "code" } };
    await assert.rejects(thing.up({ at: 7 }, inBucket), /codeBucket: cannot put the code into code/);
    const s3 = new S3Client(world.ministack.clientConfig);
    await s3.send(new CreateBucketCommand({ Bucket: "code" }));
    await thing.up({ at: 7 }, inBucket);
    assert.deepEqual(thing.data, { digit: ballast[7] });
    assert.equal((await s3.send(new ListObjectsV2Command({ Bucket: "code" }))).KeyCount, 1);
  });
});
