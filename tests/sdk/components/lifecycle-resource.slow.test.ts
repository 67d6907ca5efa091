import assert from "node:assert/strict";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { deployShopFunction } from "../../provider/lambda/stack/shop-function";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { PulumiProject } from "../../support/project";

const PASSWORD = "correct-horse-battery-staple";

/** Notes each operation in Parameter Store, whose call log then shows their order. */
const LIFECYCLES = `
  import { PutParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
  import { defineLifecycle, type Context } from "pulumi-aws-custom-resources/lifecycle";
  import * as v from "valibot";

  async function note({ client, mode }: Context, Value: string) {
    await client(SSMClient).send(new PutParameterCommand({ Name: "/" + mode, Value, Type: "String", Overwrite: true }));
  }
  export const disk = defineLifecycle({
    type: "Disk", file: __filename, schema: v.object({ zone: v.string() }),
    permissions: [{ actions: ["ssm:PutParameter"] }],
    create: ({ zone }, context) => note(context, "create " + zone).then(() => ({ id: zone, data: { zone } })),
    delete: (_, context) => note(context, "delete " + context.id),
  });
  export const mount = defineLifecycle({
    type: "Mount", file: __filename, schema: v.object({ disk: v.string() }),
    permissions: [{ actions: ["ssm:PutParameter"] }],
    create: ({ disk }, context) => note(context, "mount " + disk),
    update: ({ disk }, context) => note(context, "move to " + disk),
  });
  export const login = defineLifecycle({
    type: "Login", file: __filename, schema: v.object({ password: v.string() }),
    create: ({ password }) => ({ data: { user: "ada", url: "db://" + password, key: "made-" + "key" }, secret: ["key"] }),
  });`;

const PRELUDE = `
  import * as pulumi from "@pulumi/pulumi";
  import { LifecycleResource } from "pulumi-aws-custom-resources";`;

describe("LifecycleResource", function () {
  this.timeout(600_000);
  let world: LambdaWorld;
  let project: PulumiProject;

  before(async () => (world = await LambdaWorld.start()));
  beforeEach(async () => {
    project = await PulumiProject.create({ files: { "lifecycles.ts": LIFECYCLES }, env: world.aws.environment });
  });
  afterEach(() => project.dispose());
  after(() => world.stop());

  const notes = (mode: string) =>
    world.aws.callsTo("ssm:PutParameter").flatMap(({ input }) => (input.Name === `/${mode}` ? [input.Value] : []));

  it("keeps secrets, deletes a replaced resource after its dependents have moved, and asks for a removed file", async () => {
    const program = (zone: string) => `${PRELUDE}
      import { disk, login, mount } from "./lifecycles";
      for (const mode of ["local", "lambda"] as const) {
        const made = new LifecycleResource(mode + "-disk", { mode, lifecycle: disk, properties: { zone: "${zone}" } });
        new LifecycleResource(mode + "-mount", { mode, lifecycle: mount, properties: { disk: made.get("zone") } });
      }
      const ada = new LifecycleResource("ada", { lifecycle: login, properties: { password: pulumi.secret("${PASSWORD}") } });
      export const user = ada.get("user"), url = ada.get("url"), key = ada.get("key"), all = ada.data;`;

    project.write("index.ts", program("a"));
    await project.succeeds("up", "--yes");
    assert.match(project.transcript, /user: "ada"/);
    const data = { user: "ada", url: `db://${PASSWORD}`, key: "made-key" };
    assert.deepEqual(await project.outputs(), { ...data, all: data });

    project.write("index.ts", program("b"));
    await project.up();
    for (const mode of ["local", "lambda"]) {
      assert.deepEqual(notes(mode), ["create a", "mount a", "create b", "move to b", "delete a"]);
    }

    project.write("index.ts", "");
    rmSync(join(project.dir, "lifecycles.ts"));
    assert.match(
      await project.upFails(),
      /lifecycles.ts, which held the lifecycle \w+, no longer exists\..*put it back/,
    );
    project.write("lifecycles.ts", LIFECYCLES);
    await project.up();
    assert.deepEqual([notes("local").at(-1), notes("lambda").at(-1)], ["delete b", "delete b"]);
    assert.deepEqual(await world.stacks(), []);
    assert.doesNotMatch(project.transcript + project.stateText(), new RegExp(`${PASSWORD}|made-key`));
  });

  it("drives a function that a shop already has through a create, a failure, an update and a delete", async () => {
    const serviceToken = await deployShopFunction(world);
    const program = (Address: string) => `${PRELUDE}
      import * as aws from "@pulumi/aws";
      const standIn = new aws.ssm.Parameter("function", { name: "/function", type: "String", value: "${serviceToken}" });
      const record = new LifecycleResource("www", {
        type: "Custom::DnsRecord", serviceToken: standIn.arn.apply(() => "${serviceToken}"),
        properties: { Host: "www", Address: "${Address}" }, attributes: ["Fqdn", "Address"],
      });
      export const id = record.physicalId, fqdn = record.get("Fqdn"), address = record.get("Address");`;

    project.write("index.ts", program("192.0.2.1"));
    await project.succeeds("up", "--yes");
    project.write("index.ts", program(""));
    assert.match(await project.upFails(), /A record needs an address\./);
    project.write("index.ts", program("192.0.2.2"));
    await project.up();
    assert.deepEqual(await project.outputs(), { id: "/dns/www", fqdn: "www.example.com", address: "192.0.2.2" });
    await project.destroy();
    const deleted = world.aws.callsTo("ssm:DeleteParameter").map(({ input }) => input.Name);
    assert.deepEqual(deleted.slice(-2), ["/dns/www", "/function"], "the function must outlive its resource");
    assert.deepEqual([world.aws.ssm.find("/dns/www"), await world.stacks()], [undefined, []]);
  });

  it("says what to give when an import has left the lifecycle undefined", async () => {
    project.write("index.ts", `${PRELUDE} new LifecycleResource("a", { lifecycle: undefined!, properties: {} });`);
    const output = await project.fails("preview");
    assert.match(output, /Give a lifecycle that defineLifecycle returned, or a type and a serviceToken\./);
    assert.doesNotMatch(output, /^\s+at /m);
  });
});
