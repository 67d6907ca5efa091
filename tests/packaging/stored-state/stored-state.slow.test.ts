import assert from "node:assert/strict";
import { openShop, PASSWORD } from "../../demo/shop";
import { LambdaWorld } from "../../local-host/lambda-world";
import type { PulumiProject } from "../../tools/project";
import { fixtureOf, FORMATS, openProgram } from "./fixtures";

for (const format of FORMATS) {
  describe(`a stack that was stored in format ${format}`, function () {
    this.timeout(300_000);
    let world: LambdaWorld;
    let project: PulumiProject;
    before(async () => {
      world = await LambdaWorld.start();
      openShop(world.aws);
      project = await openProgram(world.aws);
    });
    beforeEach(() => project.succeeds("stack", "import", "--file", fixtureOf(format)));
    after(() => Promise.all([project?.dispose(), world?.stop()]));

    /** Without the default providers, which are named for their versions. */
    async function identities() {
      const { resources } = await project.exportState();
      return resources.flatMap(({ urn, type, id }) => (type.startsWith("pulumi:") ? [] : `${urn} ${id}`)).sort();
    }

    it("keeps its resources and outputs through an up, which runs no task and writes nothing", async () => {
      const stored = await Promise.all([identities(), project.outputs()]);
      assert.ok(JSON.stringify(stored).includes(PASSWORD));
      await project.up();
      assert.deepEqual(await Promise.all([identities(), project.outputs()]), stored);
      assert.deepEqual(
        world.aws.calls.map(({ action }) => action).filter((action) => !/:(Get|Describe|List)/.test(action)),
        [],
      );
    });

    it("is destroyed as it is, with each of its deletes run once", async () => {
      const { ssm, commands } = world.aws;
      const notes = ["/notes/call", "/notes/own"];
      for (const name of notes) ssm.put(name, "Hello");
      commands.bind("drop-database");
      await project.destroy();
      assert.deepEqual(await identities(), []);
      assert.deepEqual(
        commands.tasks().map(({ command }) => command),
        [["drop-database"]],
      );
      assert.deepEqual(
        notes.filter((name) => ssm.find(name)),
        [],
      );
    });
  });
}
