import assert from "node:assert/strict";
import { emailSubscriptions as lifecycle } from "../../../examples/recipes/email-subscriptions";
import type { LocalResource } from "../../provider/pulumi/local-resource";
import { inBothHosts, localResource, TemplateResource, unusedPermissions } from "./hosts";
import { World } from "./world";

const [ADA, BOB, EVE] = ["ada@example.com", "bob@example.com", "eve@example.com"] as const;
const parameter = "/team/on-call";

describe("the recipe for email subscriptions", function () {
  const world = new World(this);
  let topicArn: string;
  let resource: LocalResource;
  beforeEach(async () => {
    topicArn = await world.addTopic();
    resource = localResource(lifecycle, world.aws);
  });

  const list = (...addresses: string[]) =>
    world.aws.ssm.put(parameter, addresses.join() || ",", { type: "StringList" });
  const subscribers = () => world.subscribers(topicArn);
  const notes = () => world.parametersBelow("/email-subscriptions");
  const up = (serial?: number) => resource.up({ topicArn, parameter, serial });
  async function follow(...addresses: string[]) {
    list(...addresses);
    return up();
  }
  async function subscribeByHand(Endpoint: string, Protocol = "email") {
    return world.sns.subscribe({ TopicArn: topicArn, Protocol, Endpoint, ReturnSubscriptionArn: true });
  }
  async function removeByHand(address: string) {
    world.confirm(address);
    await world.sns.unsubscribe({ SubscriptionArn: (await subscribeByHand(address)).SubscriptionArn });
  }

  inBothHosts(
    lifecycle,
    () => world.aws,
    async (resource) => {
      await assert.rejects(resource.up({ topicArn, parameter }), /Cannot read the addresses in \/team\/on-call/);

      list(ADA, BOB);
      assert.deepEqual(await resource.up({ topicArn, parameter }), { count: "2" });
      assert.deepEqual(await subscribers(), [ADA, BOB]);
      world.confirm(ADA, BOB);

      list(BOB, EVE);
      await resource.up({ topicArn, parameter, serial: 1 });
      assert.deepEqual(await subscribers(), [BOB, EVE]);

      list(ADA, "nobody");
      await assert.rejects(
        resource.up({ topicArn, parameter, serial: 2 }),
        /Entry 2 of \/team\/on-call is not an email/,
      );
      assert.deepEqual(await subscribers(), [BOB, EVE]);

      await resource.destroy();
      assert.deepEqual([await subscribers(), notes()], [[EVE], []]);
      assert.match(resource.printed, /eve@example.com has not confirmed.*only its own link or the SNS console/);
      assert.deepEqual(await unusedPermissions(lifecycle, world.aws, { topicArn, parameter }), []);
    },
  );

  it("follows the parameter with no change to the program, and previews without a write", async () => {
    await follow(ADA);
    world.confirm(ADA);
    list(BOB);
    const { change, inputs } = await resource.preview({ topicArn, parameter });
    assert.deepEqual(
      [change, inputs.properties, inputs.resolved],
      ["update", { topicArn, parameter }, { addresses: [BOB] }],
    );
    assert.deepEqual(await subscribers(), [ADA]);
    await up();
    assert.deepEqual([await subscribers(), notes().length], [[BOB], 1]);
  });

  it("takes order, white space and repeats for no change", async () => {
    await follow(ADA, BOB);
    assert.equal(await follow(` ${BOB}\n${ADA}`, "", BOB), "same");
  });

  it("touches no subscription that it did not make, on any page and in any letter case", async () => {
    const others = ["Eve@example.com", "a@example.com", "b@example.com", ADA, BOB];
    for (const address of others) await subscribeByHand(address);
    world.confirm(...others.filter((address) => address !== BOB));
    await follow(ADA, BOB, EVE);
    world.confirm(BOB);
    await follow(ADA);
    await resource.destroy();
    assert.deepEqual(await subscribers(), others.toSorted());
    assert.deepEqual([...world.aws.callsTo("sns:Subscribe"), ...world.aws.callsTo("sns:Unsubscribe")], []);
  });

  it("leaves a subscription that somebody made in place of its own", async () => {
    await follow(ADA);
    await removeByHand(ADA);
    await subscribeByHand(ADA);
    world.confirm(ADA);
    await follow();
    assert.deepEqual([await subscribers(), notes()], [[ADA], []]);
  });

  it("does not take a subscription of another protocol for an email one", async () => {
    await subscribeByHand(ADA, "email-json");
    await follow(ADA);
    assert.deepEqual(await subscribers(), [ADA, ADA]);
  });

  it("asks nobody twice, whether they have yet to confirm or have left", async () => {
    await follow(ADA, BOB);
    world.shortfalls.placeholders.set(BOB, "Deleted");
    await follow(ADA, BOB, EVE);
    await follow(ADA, EVE);
    const asked = world.aws.callsTo("sns:Subscribe").map(({ input }) => input.Endpoint);
    assert.deepEqual(asked, [ADA, BOB, EVE]);
  });

  it("asks again at the next update when an invitation has expired", async () => {
    await follow(ADA);
    await removeByHand(ADA);
    await up(1);
    assert.deepEqual(await subscribers(), [ADA]);
  });

  for (const isListed of [true, false]) {
    it(`removes an unconfirmed address that SNS ${isListed ? "lists" : "does not list yet"} once it confirms`, async () => {
      await follow(ADA);
      if (!isListed) world.shortfalls.unlisted.add(ADA);
      await follow();
      assert.match(resource.lines.join("\n"), /warn: ada@example.com has not confirmed.*the next update removes it/);
      world.confirm(ADA);
      await up(1);
      assert.deepEqual([await subscribers(), notes()], [[], []]);
    });
  }

  it("still owns a subscription that a failed create made", async () => {
    const fault = world.aws.faults.dropReply("sns:Subscribe");
    await assert.rejects(follow(ADA), /Cannot subscribe ada@example.com/);
    fault.remove();
    await up();
    world.confirm(ADA);
    await resource.destroy();
    assert.deepEqual(await subscribers(), []);
  });

  it("does not own an address that SNS refused it", async () => {
    world.aws.faults.fail("sns:Subscribe", { code: "InvalidParameter", message: "Email address" }, { times: 1 });
    await assert.rejects(follow(ADA), /Cannot subscribe ada@example.com: sns:Subscribe failed/);
    await subscribeByHand(ADA);
    world.confirm(ADA);
    await up();
    await resource.destroy();
    assert.deepEqual(await subscribers(), [ADA]);
  });

  it("owns what a duplicate delivery made", () =>
    TemplateResource.during(lifecycle, world.aws, async (resource) => {
      list(ADA, BOB);
      await resource.up({ topicArn, parameter }, { duplicate: "overlapping" });
      assert.deepEqual(await subscribers(), [ADA, BOB]);
      world.confirm(ADA, BOB);
      await resource.destroy();
      assert.deepEqual(await subscribers(), []);
    }));

  it("moves to another topic", async () => {
    await follow(ADA);
    const other = await world.addTopic("pages");
    // The stand-in confirms by address, so this covers the subscription on the first topic too.
    world.aws.faults.latency("sns:ListSubscriptionsByTopic", () => (world.confirm(ADA), 0));
    assert.equal(await resource.up({ topicArn: other, parameter }), "replace");
    assert.deepEqual([await subscribers(), await world.subscribers(other)], [[], [ADA]]);
  });

  it("is deleted after its topic and its parameter", async () => {
    await follow(ADA);
    await world.sns.deleteTopic({ TopicArn: topicArn });
    world.aws.ssm.delete(parameter);
    await resource.destroy();
    assert.deepEqual(notes(), []);
  });

  it("refuses a SecureString, and JSON", async () => {
    world.aws.ssm.put(parameter, ADA, { type: "SecureString" });
    await assert.rejects(up(), /is a SecureString.*Make it a StringList/);
    await assert.rejects(follow(JSON.stringify([ADA])), /Entry 1 of \/team\/on-call is not an email address/);
  });
});
