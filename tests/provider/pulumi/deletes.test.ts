import assert from "node:assert/strict";
import type { StayingJob } from "../../../provider/pulumi/protocol";
import { LocalAws } from "../../support/local-aws";
import { inProcess } from "../lifecycle/in-process";
import { MINUTE, rule, type World } from "../resources/ecs-run-task/world";
import { answerIn, LocalResource } from "./local-resource";

const DROP = { onDelete: { command: ["drop"] } };
const OTHER_TENANT = { environment: { TENANT: "b" }, onDelete: { command: ["drop", "b"] } };
const commandsOf = ({ runs }: World) => runs.map(({ command }) => command.join(" "));

describe("a replaced task's onDelete", () => {
  const cluster = "arn:aws:ecs:eu-west-1:000000000000:cluster/shop";
  const cases: [string, object, "is skipped" | "runs" | "is asked about"][] = [
    ["the same args", {}, "is skipped"],
    ["another command and environment", { command: ["seed"], environment: { A: "1" } }, "is skipped"],
    ["a new revision", { taskDefinition: "web:2" }, "is skipped"],
    ["the cluster's ARN", { cluster }, "is skipped"],
    ["the container's name written out", { containerName: "app" }, "is skipped"],
    ["an empty environment written out", { onDelete: { command: ["drop"], environment: {} } }, "is skipped"],
    ["another tenant", OTHER_TENANT, "runs"],
    ["another command, and no onDelete", { command: ["seed"], onDelete: undefined }, "runs"],
    ["other words in its onDelete alone", { onDelete: { command: ["drop", "--force"] } }, "is asked about"],
    [
      "another environment in its onDelete alone",
      { onDelete: { command: ["drop"], environment: { A: "b" } } },
      "is asked about",
    ],
    ["another family", { taskDefinition: "worker" }, "is asked about"],
    ["another family and command", { taskDefinition: "worker", command: ["seed"] }, "is asked about"],
    ["another cluster", { cluster: "other" }, "is asked about"],
    ["no onDelete", { onDelete: undefined }, "is asked about"],
  ];
  for (const [what, args, fate] of cases) {
    rule(`${fate} where the new one has ${what}`, async (world) => {
      await world.up(DROP);
      for (const family of ["web", "worker"]) world.aws.ecs.addTaskDefinition(family);
      world.aws.ecs.addCluster("other");
      const outcome = await world.up({ ...DROP, ...args }, { replace: true }).catch(String);
      assert.deepEqual(commandsOf(world).slice(2), fate === "runs" ? ["drop"] : []);
      assert.equal(outcome.includes("Not known whether to delete this"), fate === "is asked about");
      const skipped = 'info: Skipped the delete: "it" stays in the stack, and has the same onDelete.';
      assert.equal(world.lines.includes(skipped), fate === "is skipped");
    });
  }

  for (const [answer, commands] of [
    ["run", ["drop"]],
    ["skip", []],
  ] as const) {
    rule(`is asked about in later deployments too, until the answer is ${answer}`, async (world) => {
      const args = { ...DROP, taskDefinition: "worker" };
      world.aws.ecs.addTaskDefinition("worker");
      await world.up(DROP);
      await world.failure(args, { replace: true });
      await world.clock.sleep(90 * MINUTE);
      await world.up(args, answerIn(await world.failure(args), answer));
      assert.deepEqual([commandsOf(world).slice(2), await world.up(args)], [commands, "same"]);
    });
  }

  rule("does not take the variable that runs its successor for an answer", async (world) => {
    world.aws.ecs.addTaskDefinition("worker");
    await world.up(DROP);
    const message = await world.failure({ ...DROP, taskDefinition: "worker" }, { replace: true, run: "i*" });
    assert.match(message, /^Not known whether to delete this/);
  });

  const otherTask = (more: object): StayingJob => ({
    type: "ECSRunTask",
    component: "urn:pulumi:dev::test::type::new",
    identity: "new",
    ...more,
  });

  rule("is asked about while a task that may succeed it is left out", async (world) => {
    await world.up(DROP);
    const message = await world.failure(OTHER_TENANT, { replace: true, others: [otherTask({})] });
    assert.match(message, /^Not known whether to delete this: "new" may take over .* has left it out/);
  });

  rule("runs beside a similar task that has been deployed together with it", async (world) => {
    await world.up(DROP);
    const { createdAt, deleteKeys } = world.resource.record;
    const others = [otherTask({ createdAt, deleteKeys: { id: "other", likeness: deleteKeys!.likeness } })];
    await world.up(OTHER_TENANT, { replace: true, others });
    assert.equal(commandsOf(world).at(-1), "drop");
  });

  rule("is refused if the program does not say what stays", async (world) => {
    await world.up(DROP);
    const message = await world.failure(OTHER_TENANT, { replace: true, stayingLists: async () => [] });
    assert.match(message, /^Not deleted: the program has stopped answering/);
    assert.deepEqual(commandsOf(world), ["migrate", "migrate"]);
  });

  rule("is refused under deleteBeforeReplace where no attempt would record it", async (world) => {
    await world.up(DROP);
    const message = await world.failure(DROP, { replaceJob: true, facts: { deleteBeforeReplace: true } });
    assert.match(message, /^Nothing was done, because .* Use: --replace 'urn:.*Component\$\*\*::it'$/);
    assert.deepEqual(commandsOf(world), ["migrate"]);
  });

  rule("runs once in a destroy that also finds the resource that it replaced", async (world) => {
    await world.up(DROP);
    await world.up(DROP, { replace: true, failsElsewhere: true });
    await world.resource.destroy();
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
  });

  rule("runs once, unasked, in a destroy after the replacement has failed", async (world) => {
    world.script({}, { exitCode: 1 }, {});
    await world.up(DROP);
    await world.failure(DROP, { replace: true });
    await world.resource.destroy();
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
  });

  rule("is signed with this deployment's keys when its own have been revoked", async (world) => {
    await world.up(DROP);
    world.aws.sts.addKey("second");
    world.aws.sts.expireKey("test");
    await world.up(OTHER_TENANT, { replace: true, account: { accessKey: "second" } });
    assert.deepEqual(commandsOf(world), ["migrate", "migrate", "drop"]);
  });

  rule("is announced with the command that the replacement runs under ignoreChanges", async (world) => {
    await world.up(DROP);
    const once = { facts: { ignoreChanges: ["command"], replaceOnChanges: ["triggers"] } };
    const args = { ...DROP, command: ["seed"], triggers: [1] };
    assert.match((await world.preview(args, once))[0]!, /^will run `seed`/);
    await world.up(args, once);
    assert.deepEqual(commandsOf(world), ["migrate", "seed"]);
  });
});

describe("a replaced call's onDelete", () => {
  const put = (Name: string) => ({
    service: "SSM",
    action: "PutParameter",
    parameters: { Name, Value: "1", Type: "String", Overwrite: true },
  });
  const args = (id: string, name: string, onDelete: object = {}) => ({
    onCreate: { ...put(name), physicalResourceId: id },
    onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: name }, ...onDelete },
  });
  const cases: [string, object, boolean][] = [
    ["another id and the same request", args("two", "/a"), false],
    [
      "that request in another spelling",
      args("two", "/a", { service: "@aws-sdk/client-ssm", action: "deleteParameter" }),
      false,
    ],
    ["that request by its physical id", args("/a", "/a", { parameters: { Name: "PHYSICAL:RESOURCEID:" } }), false],
    ["the same id and no onDelete", { ...args("one", "/a"), onDelete: undefined }, false],
    ["another id and another request", args("two", "/b"), true],
    [
      "the same id and request in another region",
      { ...args("one", "/a", { region: "us-east-1" }), allowDeleteElsewhere: true },
      true,
    ],
  ];
  for (const [what, next, runs] of cases) {
    it(`${runs ? "runs" : "is skipped"} where the new one has ${what}`, async () => {
      const aws = new LocalAws();
      const call = new LocalResource({ type: "AwsCustomResource" }, inProcess(aws));
      await call.up(args("one", "/a"));
      await call.up(next, { replace: true });
      assert.equal(aws.ssm.find("/a") === undefined, runs);
    });
  }
});

describe("the revision in which onDelete runs", () => {
  const release = (world: World, image: string, environment: object[] = []) =>
    world.aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", image, environment }] });
  const deregister = ({ aws }: World, revision: string) => aws.ecs.definitions.deregister(revision);
  const revisionsOf = ({ aws }: World) =>
    aws.commands.tasks("drop").map(({ placement }) => placement.definition.revision);

  rule("is the family's latest if the deployed one is deregistered", async (world) => {
    release(world, "web:1.0");
    await world.up(DROP);
    release(world, "web:1.1");
    deregister(world, "web:2");
    await world.resource.destroy();
    assert.deepEqual(revisionsOf(world), [3]);
  });

  rule("is the last that ran if the deployed one's image is missing", async (world) => {
    release(world, "web:1.0");
    await world.up({ ...DROP, oncePer: [1] });
    release(world, "web:typo");
    await world.up({ ...DROP, oncePer: [1] });
    world.script({ failsToStart: "CannotPullContainerError: web:typo: not found" }, {});
    await world.resource.destroy();
    assert.deepEqual(
      [revisionsOf(world), commandsOf(world)],
      [
        [3, 2],
        ["migrate", "drop"],
      ],
    );
  });

  rule("is no other once the command has started", async (world) => {
    release(world, "web:1.0");
    await world.up(DROP);
    release(world, "web:1.1");
    world.script({ exitCode: 1 });
    await assert.rejects(
      world.resource.destroy(),
      /exited with code 1[^]*CUSTOM_RESOURCES_SKIP=it in its environment\.\nTo read .*$/,
    );
    assert.deepEqual(revisionsOf(world), [2]);
  });

  rule("is never one that may have another database, and the error says how to go on", async (world) => {
    release(world, "web:1.0");
    await world.up(DROP);
    release(world, "web:1.0", [{ name: "DATABASE", value: "production" }]);
    deregister(world, "web:2");
    await assert.rejects(
      world.resource.destroy(),
      /web:2 is deregistered\.\nNo revision .* Register one whose image exists/,
    );
    release(world, "web:1.0");
    await world.resource.destroy();
    assert.deepEqual(revisionsOf(world), [4]);
  });
});
