import assert from "node:assert/strict";
import fc from "fast-check";
import type { Ending, LocalAws, TaskRun } from "../../../support/local-aws";
import { BareHost } from "./bare-host";
import { MINUTE, World } from "./world";

// For a longer search: SEED=2 SCHEDULES=20000 npx mocha <this file>
const SCHEDULES = Number(process.env.SCHEDULES ?? 1000);
const SEED = Number(process.env.SEED ?? 20_301);

const ENDINGS = {
  success: {},
  long: { durationMs: 40_000 },
  exit: { exitCode: 3 },
  noCode: { exitCode: null },
  spot: { spotAfterMs: 100, onSigterm: { exitCode: 0, afterMs: 15_000 } },
  hostLost: { hostLostAfterMs: 100 },
  sidecarOutOfMemory: { sidecars: { proxy: { afterMs: 100, outOfMemory: true } }, onSigterm: { exitCode: 0 } },
  hangs: { untilReleased: true, onSigterm: { exitCode: 0, afterMs: 15_000 } },
  noInterface: { failsToStart: "Timeout waiting for network interface provisioning to complete." },
} satisfies Record<string, Ending>;

const FAULTS = {
  lostReply: (aws, times) => aws.faults.dropReply("ecs:RunTask", { times }),
  errorAfterStart: (aws, times) => aws.faults.serverError("ecs:RunTask", { times, afterWork: true }),
  errorBeforeStart: (aws, times) => aws.faults.serverError("ecs:RunTask", { times }),
  outage: (aws, times) => aws.faults.dropReply("ecs:*", { times, after: 4 }),
  throttling: (aws, times) => aws.faults.throttle("ecs:*", { times, after: 3 }),
  noCapacity: (aws, times) => aws.ecs.failPlacement({ times }),
  startsAnyway: (aws) => aws.ecs.failPlacement({ startsAnyway: true }),
  startsDespiteAttribute: (aws) => aws.ecs.failPlacement({ reason: "ATTRIBUTE", startsAnyway: true }),
  newRole: (aws, times) => aws.ecs.failRole({ times }),
} satisfies Record<string, (aws: LocalAws, times: number) => unknown>;

const keyOf = <Table extends object>(table: Table) => fc.constantFrom(...(Object.keys(table) as (keyof Table)[]));

const deployment = fc.record({
  release: fc.constantFrom("a", "a", "b"),
  faults: fc.array(fc.tuple(keyOf(FAULTS), fc.integer({ min: 1, max: 4 })), { maxLength: 2 }),
  /** Counts the moments before and after each call: from the start, or from the placing of a task. */
  crash: fc.option(fc.record({ moment: fc.nat(12), fromPlacing: fc.boolean() }), { freq: 3, nil: undefined }),
  /** The time before it. "lapse" is a moment before ECS forgets the oldest task that it knows. */
  pause: fc.constantFrom<(number | "lapse")[]>(0, 0, 0, 5000, 5 * MINUTE, "lapse", 70 * MINUTE),
});

const schedule = fc.record({
  lagMs: fc.constantFrom(0, 3000, 20_000),
  endings: fc.array(fc.oneof(fc.constant("success" as const), keyOf(ENDINGS)), { minLength: 3, maxLength: 3 }),
  deployments: fc.array(deployment, { minLength: 2, maxLength: 4 }),
});

type Schedule = typeof schedule extends fc.Arbitrary<infer Value> ? Value : never;

/** What the schedules came to, so that a generator that no longer reaches a case is noticed. */
const reached = { adopted: 0, waited: 0, ranAfterFailure: 0, ranAfterForgetting: 0, killed: 0, failed: 0 };

async function play({ lagMs, endings, deployments }: Schedule, world: World): Promise<void> {
  const { aws, clock } = world;
  const host = new BareHost(aws);
  aws.ecs.missingForMs = lagMs;
  aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app" }, { name: "proxy" }] });

  // A change is one release on top of one deployed state.
  let deployed = { release: "", count: 0 };
  let current = { change: "", up: 0 };
  const origins = new Map<TaskRun, typeof current>();
  aws.commands.bind("", (task) => ENDINGS[endings[origins.set(task, current).size - 1] ?? "success"]);

  for (const [up, { release, faults, crash, pause }] of deployments.entries()) {
    const lapse = aws.commands.tasks().find(({ forgottenAt }) => forgottenAt > clock.now())?.forgottenAt ?? Infinity;
    await clock.sleep(pause !== "lapse" ? pause : lapse === Infinity ? 0 : lapse - clock.now() - 5000);
    if (release === deployed.release) continue;
    aws.faults.clear();
    for (const [fault, times] of faults) FAULTS[fault](aws, times);
    current = { change: `${deployed.count}${release}`, up };

    const placed = origins.size;
    let moments = 0;
    const isTime = () => !!crash && (!crash.fromPlacing || origins.size > placed) && moments++ >= crash.moment;
    const args = {
      cluster: "shop",
      taskDefinition: "web:2",
      containerName: "app",
      command: [release],
      timeoutSeconds: 60,
      logs: false,
    };
    let result = "";
    const outcome = await world
      .killed(isTime, async ({ requestHandler }) => {
        host.requestHandler = requestHandler;
        result = await host.run(args, { changeId: String(deployed.count), pollEveryMs: 10_000 });
      })
      .catch(() => "failed" as const);

    if (outcome !== "finished") {
      reached[outcome]++;
      const faultless = !faults.length && aws.calls.every((call) => call.outcome === "ok");
      const latest = aws.commands.tasks().at(-1);
      const overlooked = outcome === "failed" && faultless && latest?.succeeded && origins.get(latest) === current;
      assert.ok(!overlooked, "a success was reported as a failure");
    } else {
      const task = aws.commands.tasks().find(({ arn }) => arn === result);
      assert.ok(task?.succeeded, "a failure was reported as a success");
      assert.equal(origins.get(task)?.change, current.change, "the result is another change's");
      if (origins.get(task) !== current) reached.adopted++;
      deployed = { release, count: deployed.count + 1 };
      // The documented limit: tokens do not reach across a deployment that has succeeded.
      await clock.sleep(Math.max(0, aws.commands.tasks().at(-1)!.createdAt + lagMs - clock.now()));
    }
  }

  await clock.sleep(2 * MINUTE);
  assert.ok(!aws.commands.overlapped(), "two runs overlapped");
  for (const [index, later] of world.runs.entries()) {
    const { change, up } = origins.get(later)!;
    for (const earlier of world.runs.slice(0, index).filter((task) => origins.get(task)!.change === change)) {
      assert.notEqual(origins.get(earlier)!.up, up, "one up ran the command twice");
      assert.ok(!earlier.succeeded || earlier.forgottenAt <= later.createdAt, "a command that succeeded ran again");
      reached[earlier.succeeded ? "ranAfterForgetting" : "ranAfterFailure"]++;
    }
  }
  if (host.lines.some((line) => line.includes("Waiting for an earlier run"))) reached.waited++;
}

describe("ECSRunTask, under random schedules of faults and crashes", () => {
  // The jitter of retries, which would keep a seed from repeating.
  const { random } = Math;
  before(() => (Math.random = () => 0.5));
  after(() => (Math.random = random));

  it("never runs a command twice or beside another, and never reports a failure as a success", async function () {
    this.timeout(SCHEDULES * 600);
    const property = fc.asyncProperty(schedule, async (it) => {
      const world = new World();
      await play(it, world).finally(() => world.close());
    });
    await fc.assert(property, { seed: SEED, numRuns: SCHEDULES, endOnFailure: true });
    for (const [name, count] of Object.entries(reached)) assert.ok(count >= 10, `only ${count} schedules: ${name}`);
  });
});
