import assert from "node:assert/strict";
import { ECSClient, type RunTaskRequest } from "@aws-sdk/client-ecs";
import fc from "fast-check";
import { isPending, pollDelayMs, startOrPoll } from "../../../../provider/lifecycle/call";
import { createContext } from "../../../../provider/lifecycle/context";
import { Secrets } from "../../../../provider/primitives/text";
import { ecsRunTask } from "../../../../provider/resources/ecs-run-task/lifecycle";
import { VirtualClock, type Ending } from "../../../support/local-aws";
import { AwsError } from "../../../support/local-aws/aws-error";
import { Commands } from "../../../support/local-aws/ecs/commands";
import { Ecs } from "../../../support/local-aws/ecs/ecs";
import { ecsOperations } from "../../../support/local-aws/ecs/operations";
import { MINUTE } from "./world";

// For the whole search: SCHEDULES=10000 npx mocha <this file>
const SCHEDULES = Number(process.env.SCHEDULES ?? 1000);
const SEED = Number(process.env.SEED ?? 33);

const HOUR = 60 * MINUTE;
const PLACE = { account: "000000000000", region: "eu-west-1" };

const ENDINGS = {
  success: {},
  instant: { startupMs: 0, durationMs: 0, cleanUpMs: 0 },
  long: { durationMs: 90_000 },
  exit: { exitCode: 3 },
  slowCleanUp: { cleanUpMs: 4 * MINUTE },
  spot: { durationMs: MINUTE, spotAfterMs: 100, onSigterm: { exitCode: 0, afterMs: 25_000 } },
  noInterface: { failsToStart: "Timeout waiting for network interface provisioning to complete." },
} satisfies Record<string, Ending>;

const deployer = fc.record({
  /** It begins this long after the moment that the schedule is about. */
  delayMs: fc.constantFrom(0, 0, 0, 20, 1000, 4000, 8000, 30_000, 2 * MINUTE),
  family: fc.constantFrom("web", "worker"),
  byArn: fc.boolean(),
  operation: fc.constantFrom("create" as const, "create" as const, "delete" as const),
  wait: fc.constantFrom(true, true, false),
  /** Whether Pulumi tells it where its earlier runs are listed. */
  underPulumi: fc.constantFrom(true, true, false),
  latencyMs: fc.constantFrom(0, 30, 700),
  skewMs: fc.constantFrom(0, 0, -20_000, 20_000),
  /** What becomes of its first RunTask calls. */
  faults: fc.array(fc.constantFrom("lostReply", "repeated", "lostRequest", "noCapacity", "startsAnyway"), {
    maxLength: 2,
  }),
  /** It is killed at this one of the moments before and after its calls, and then begins again. */
  killedAt: fc.option(fc.nat(24), { freq: 2, nil: undefined }),
});

const schedule = fc.record({
  /** How late DescribeTasks knows a task, and how much later than that ListTasks shows each one. */
  missingMs: fc.constantFrom(0, 0, 3000, 20_000),
  unlistedMs: fc.array(fc.constantFrom(0, 0, 10_000, 3 * MINUTE), { minLength: 4, maxLength: 4 }),
  endings: fc.array(fc.constantFrom(...Object.values<Ending>(ENDINGS)), { minLength: 6, maxLength: 6 }),
  /** The pauses after the tasks that have had the lock before. */
  history: fc.array(fc.constantFrom(0, MINUTE, 20 * MINUTE), { maxLength: 2 }),
  /** The deployers begin this long after the first or the last of those has stopped. Its token lapses after an hour. */
  afterFirst: fc.boolean(),
  afterMs: fc.constantFrom(0, 56 * MINUTE, HOUR - 5 * MINUTE - 3000, HOUR - 3000, HOUR - 3000, HOUR + MINUTE - 3000),
  deployers: fc.array(deployer, { minLength: 5, maxLength: 5 }),
});

type ValueOf<Arbitrary> = Arbitrary extends fc.Arbitrary<infer Value> ? Value : never;
type Deployer = ValueOf<typeof deployer>;
/** What the lock rests on. The pause is the one before ECS forgets a task. */
type Sabotage = "tokens" | "listing" | "pause";

/** What the schedules came to, so that a generator that no longer reaches a case is noticed. */
const reached = { killed: 0, conflict: 0, waited: 0, paused: 0, adopted: 0, retried: 0 };

/** One cluster, whose operations are called without the SDK, since that would take most of the time. */
class Cluster {
  readonly clock = new VirtualClock(Date.UTC(2030, 0, 1));
  readonly commands = new Commands();
  readonly ecs = new Ecs(PLACE, this.clock, this.commands, () => assert.fail("No task has a log."));
  private readonly operations = ecsOperations(() => this.ecs);
  private attempts = 0;

  constructor(
    private readonly plan: ValueOf<typeof schedule>,
    private readonly sabotage?: Sabotage,
  ) {
    this.ecs.addCluster("shop");
    this.ecs.missingForMs = plan.missingMs;
    const containerDefinitions = [{ name: "app", logConfiguration: undefined }];
    for (const family of ["web", "worker"]) this.ecs.addTaskDefinition(family, { containerDefinitions });
    this.commands.defaults = { startupMs: 1000, durationMs: 2000, cleanUpMs: 30_000 };
    this.commands.bind("", (task) =>
      // Only the listing shows a task that outlasts the pause.
      sabotage === "listing" && task.attempt > 1 ? { durationMs: 8 * MINUTE } : plan.endings[task.attempt - 1],
    );
  }

  private call(name: string, input: RunTaskRequest): unknown {
    const request = this.sabotage === "tokens" ? { ...input, clientToken: undefined } : input;
    try {
      const reply = this.operations[name]!.run(request as never, { ...PLACE, principal: "", needs() {} });
      if (name !== "ListTasks") return reply;
      const { unlistedMs, missingMs } = this.plan;
      const isListed = (arn: string) =>
        this.commands
          .tasks()
          .some((it, at) => it.arn === arn && this.clock.now() >= it.createdAt + missingMs + unlistedMs[at % 4]!);
      const { taskArns } = reply as { taskArns: string[] };
      return { taskArns: this.sabotage === "listing" ? [] : taskArns.filter(isListed) };
    } catch (error) {
      if (!(error instanceof AwsError)) throw error;
      reached.conflict++;
      throw Object.assign(new Error(error.message), { name: error.code }, error.fields);
    }
  }

  private clientOf({ latencyMs, faults, killedAt }: Deployer, onKilled: () => void): ECSClient {
    const pending = [...faults];
    let moments = 0;
    const travel = async () => {
      // A process that has been killed never goes on.
      if (moments++ >= (killedAt ?? Infinity)) await new Promise(onKilled);
      if (latencyMs) await this.clock.sleep(latencyMs);
    };
    const send = async (command: { input: RunTaskRequest }) => {
      const name = command.constructor.name.replace(/Command$/, "");
      const fault = name === "RunTask" ? pending.shift() : undefined;
      const reset = Object.assign(new Error("socket hang up"), { code: "ECONNRESET" });
      await travel();
      if (fault === "lostRequest") throw reset;
      if (fault === "noCapacity" || fault === "startsAnyway")
        this.ecs.failPlacement({ startsAnyway: fault === "startsAnyway" });
      if (fault === "repeated") this.call(name, command.input);
      const reply = this.call(name, command.input);
      await travel();
      if (fault === "lostReply") throw reset;
      return reply;
    };
    return Object.assign(Object.create(ECSClient.prototype) as ECSClient, { send });
  }

  /** One attempt at a change. It returns how that has ended. */
  async deploy(name: string, it: Deployer): Promise<string> {
    let client: ECSClient;
    const killed = new Promise<string>((resolve) => (client = this.clientOf(it, () => resolve("killed"))));
    // A clock that is this slow never comes to the pause.
    const skewMs = this.sabotage === "pause" ? -10 * MINUTE : it.skewMs;
    const context = createContext({
      mode: "local",
      clock: { now: () => this.clock.now() + skewMs, sleep: (ms) => this.clock.sleep(ms) },
      signal: new AbortController().signal,
      clients: { region: PLACE.region, defaultTags: {}, client: () => client as never },
      secrets: new Secrets(),
      sink(_, line) {
        if (line.includes("holds the lock")) reached.waited++;
        if (line.includes("has expired")) reached.paused++;
        if (/^(Picked up|Not run again)/.test(line)) reached.adopted++;
        if (line.startsWith("Trying again")) reached.retried++;
      },
    });
    const attemptId = String(this.attempts++);
    const input = {
      ...{ cluster: it.byArn ? this.ecs.clusterArn("shop") : "shop", taskDefinition: `${it.family}:1` },
      ...{ command: [name], onDelete: { command: [name] }, lock: "shop-db", wait: it.wait, logs: false },
      tags: { attemptId },
    };
    const ids = { resourceId: name, componentIds: [name], changeId: "first", attemptId };
    const call = { ...ids, operation: it.operation, input, earlierRuns: it.underPulumi ? [] : undefined };
    const run = async () => {
      let step = await startOrPoll(ecsRunTask, call, undefined, context);
      while (isPending(step)) {
        // It is slower to wake than the lifecycle asks.
        await this.clock.sleep(step.pollAfterSeconds ? Math.max(pollDelayMs(step), 7000) : 0);
        step = await startOrPoll(ecsRunTask, call, step, context);
      }
      return "done";
    };
    return Promise.race([killed, run().catch((error: Error) => error.message)]);
  }
}

async function play(plan: ValueOf<typeof schedule>, sabotage?: Sabotage): Promise<void> {
  const cluster = new Cluster(plan, sabotage);
  const { clock, commands } = cluster;
  const steady = { faults: [], killedAt: undefined };
  try {
    for (const [at, pause] of plan.history.entries()) {
      await cluster.deploy(`earlier-${at}`, { ...plan.deployers[at]!, ...steady });
      await clock.sleep(pause);
    }
    const earlier = commands.tasks().at(plan.afterFirst ? 0 : -1);
    await clock.sleep(earlier ? earlier.timeline.stoppedAt + plan.afterMs - clock.now() : 0);

    const deployments = plan.deployers.map(async (it, at) => {
      await clock.sleep(it.delayMs);
      const outcome = await cluster.deploy(`stack-${at}`, it);
      if (outcome !== "killed") return outcome;
      reached.killed++;
      await clock.sleep(it.delayMs);
      return cluster.deploy(`stack-${at}`, { ...it, ...steady });
    });
    const outcomes = await Promise.race([Promise.all(deployments), clock.sleep(45 * MINUTE)]);
    await clock.sleep(5 * MINUTE);

    assert.ok(!commands.overlapped(), "two tasks overlapped");
    if (sabotage) return;
    assert.ok(outcomes, "a deployer is still waiting");
    for (const [at, outcome] of outcomes.entries()) {
      assert.match(outcome, /^(done$|The task failed)/, "a deployer gave up");
      assert.ok(commands.tasks(`stack-${at}`).length, "a deployer had no task");
    }
    const attempts = commands.started().map((it) => it.placement.request.tags![0]!.value);
    assert.equal(new Set(attempts).size, attempts.length, "one attempt ran its command twice");
  } finally {
    clock.stop();
  }
}

const search = (numRuns: number, sabotage?: Sabotage) =>
  fc.assert(
    fc.asyncProperty(schedule, (it) => play(it, sabotage)),
    { seed: SEED, numRuns, endOnFailure: true },
  );

describe("five deployers with one lock, under random schedules of kills, lost replies and late listings", function () {
  this.timeout(Math.max(SCHEDULES, 1000) * 300);

  it("never run at once, and each gets its turn", async () => {
    await search(SCHEDULES);
    for (const [name, count] of Object.entries(reached)) assert.ok(count >= SCHEDULES / 20, `only ${count}: ${name}`);
  });

  for (const sabotage of ["tokens", "listing", "pause"] as const) {
    it(`are seen to overlap without the ${sabotage}`, async () => {
      await assert.rejects(search(1000, sabotage), ({ cause }: Error) => /two tasks overlapped/.test(String(cause)));
    });
  }
});
