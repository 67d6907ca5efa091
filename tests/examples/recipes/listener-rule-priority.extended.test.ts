import assert from "node:assert/strict";
import { listenerRulePriority as lifecycle } from "../../../examples/recipes/listener-rule-priority";
import { inBothHosts, localResource, TemplateResource, unusedPermissions } from "./hosts";
import { World } from "./world";

describe("the recipe for a listener rule's priority", function () {
  const world = new World(this);
  let listenerArn: string;
  beforeEach(async () => void (listenerArn = await world.addListener()));

  const claims = () => world.parametersBelow("/listener-rule-priorities");
  const claimed = () => claims().map((name) => Number(name.split("/").at(-1)));
  const added = () => localResource(lifecycle, world.aws);
  async function up(properties: object = {}, resource = added()) {
    await resource.up({ listenerArn, ...properties });
    return resource.data.priority;
  }

  inBothHosts(
    lifecycle,
    () => world.aws,
    async (resource) => {
      await world.addRule(listenerArn, 1000);
      await assert.rejects(resource.up({ listenerArn, wanted: 1000 }), /1000 is taken by a rule of the listener/);
      assert.deepEqual(claimed(), []);

      assert.deepEqual(await resource.up({ listenerArn }), { priority: "1001" });
      await world.addRule(listenerArn, 1001);
      assert.deepEqual(await resource.up({ listenerArn, from: 1 }), { priority: "1001" });
      await assert.rejects(resource.up({ listenerArn, wanted: 1000 }), /Choose another, or leave wanted out/);
      assert.deepEqual(claimed(), [1001]);
      assert.deepEqual(await resource.up({ listenerArn, wanted: 7 }), { priority: "7" });
      assert.deepEqual(claimed(), [7]);

      await resource.destroy();
      assert.deepEqual(claimed(), []);
      assert.deepEqual(await unusedPermissions(lifecycle, world.aws, { listenerArn }), ["ssm:GetParameter"]);
    },
  );

  it("reads every page of rules", async () => {
    for (const priority of [1, 2, 3, 4, 5, 7]) await world.addRule(listenerArn, priority);
    assert.equal(await up({ from: 1 }), 6);
    await assert.rejects(up({ wanted: 7 }), /taken by a rule/);
  });

  it("finds its claim on any page", async () => {
    const first = added();
    await up({}, first);
    for (let more = 0; more < 10; more++) await up();
    assert.equal(await up({ from: 1 }, first), 1000);
  });

  it("gives resources that are created side by side different priorities, while reads lag", async () => {
    world.aws.ssm.lagMs = 200;
    const priorities = await Promise.all([up(), up(), up(), up()]);
    assert.deepEqual(priorities.toSorted(), [1000, 1001, 1002, 1003]);
    for (const priority of priorities) await world.addRule(listenerArn, priority);
  });

  it("loses a race to another process, and takes the next priority", () =>
    TemplateResource.during(lifecycle, world.aws, async (inFunction) => {
      await inFunction.up({ listenerArn });
      const [name] = claims();
      const [claim] = world.aws.ssm.find(name!)!.versions;
      // The claim shows only once the rival has listed the claims without it.
      claim!.visibleAt = Infinity;
      world.aws.faults.latency("ssm:PutParameter", () => (claim!.visibleAt = 0));
      assert.equal(await up(), 1001);
      assert.equal(world.aws.callsTo("ssm:PutParameter")[1]?.outcome, "ParameterAlreadyExists");
    }));

  it("claims once for a duplicate delivery", () =>
    TemplateResource.during(lifecycle, world.aws, async (resource) => {
      assert.deepEqual(await resource.up({ listenerArn }, { duplicate: "overlapping" }), { priority: "1000" });
      assert.deepEqual(claimed(), [1000]);
    }));

  it("claims once when a reply is lost, and the claim cannot be read at first", async () => {
    world.aws.faults.dropReply("ssm:PutParameter", { times: 1 });
    world.aws.faults.fail("ssm:GetParameter", { code: "ParameterNotFound", message: "" }, { times: 1 });
    assert.equal(await up(), 1000);
    assert.deepEqual(await unusedPermissions(lifecycle, world.aws, { listenerArn }), ["ssm:DeleteParameter"]);
    assert.deepEqual(claimed(), [1000]);
  });

  it("claims once when a create is repeated", async () => {
    const resource = added();
    await up({}, resource);
    resource.state = undefined;
    assert.equal(await up({}, resource), 1000);
    assert.deepEqual(claimed(), [1000]);
  });

  it("refuses a wanted priority that another resource holds, until that is deleted", async () => {
    const first = added();
    assert.equal(await up({ wanted: 5 }, first), 5);
    await assert.rejects(up({ wanted: 5 }), /5 is taken by the resource dev-it-/);
    await first.destroy();
    assert.equal(await up({ wanted: 5 }), 5);
  });

  it("keeps its priority when that becomes wanted, and when it no longer is", async () => {
    const resource = added();
    await world.addRule(listenerArn, await up({ from: 20 }, resource));
    assert.equal(await up({ wanted: 20 }, resource), 20);
    assert.equal(await up({}, resource), 20);
  });

  it("goes back to where its rule still is, but not to a rule that came after it left", async () => {
    const resource = added();
    await world.addRule(listenerArn, await up({ wanted: 3 }, resource));
    await up({ wanted: 4 }, resource);
    assert.equal(await up({ wanted: 3 }, resource), 3);

    await world.addRule(listenerArn, await up({ wanted: 4 }, resource));
    await assert.rejects(up({ wanted: 3 }, resource), /3 is taken by a rule/);
  });

  it("stays with its rule after a move that failed half way", async () => {
    const resource = added();
    await world.addRule(listenerArn, await up({ wanted: 3 }, resource));
    world.aws.faults.deny("ssm:DeleteParameter", { times: 1 });
    await assert.rejects(up({ wanted: 4 }, resource), /ssm:DeleteParameter/);
    assert.equal(await up({}, resource), 3);
    assert.deepEqual(claimed(), [3]);
  });

  it("asks for the priority when its claim was deleted, and never picks another", async () => {
    const resource = added();
    await world.addRule(listenerArn, await up({}, resource));
    world.aws.ssm.delete(claims()[0]!);
    await assert.rejects(up({ from: 1 }, resource), /is gone\. Set wanted to the rule's priority/);
    assert.equal(await up({ wanted: 1000 }, resource), 1000);
  });

  it("moves to another listener, and frees the priority on the first", async () => {
    const resource = added();
    await up({}, resource);
    assert.equal(await resource.up({ listenerArn: await world.addListener("blog") }), "replace");
    assert.match(claims().join(" "), /^\/listener-rule-priorities\/blog\/\S+\/1000$/);
  });

  it("stays within 1 to 50,000", async () => {
    assert.equal(await up({ from: 50_000 }), 50_000);
    await assert.rejects(up({ from: 50_000 }), /No priority from 50000 to 50000 is free/);
    for (const wanted of [0, 1.5, 50_001]) await assert.rejects(up({ wanted }), /wanted: must be a whole number/);
  });
});
