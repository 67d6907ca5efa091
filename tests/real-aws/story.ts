import type { Task } from "@aws-sdk/client-ecs";
import { deployedExample, FAILS, firstDeployment, SUCCEEDS, type Example } from "./example";
import { experiment, type Context } from "./experiment";
import { Blocked, expectSame, NotHeld, saw, type Check } from "./findings";
import { until } from "./polling";
import { endOf, type Outcome } from "./pulumi-cli";
import { TaskLog } from "./task-log";

function expectOutcome(outcome: Outcome, succeeded: boolean, text?: string): string {
  const ending = `pulumi up ${outcome.succeeded ? "succeeded" : "failed"}`;
  if (outcome.succeeded !== succeeded || !outcome.output.includes(text ?? "")) {
    throw new NotHeld(`${ending}, and ended with:\n${endOf(outcome)}`);
  }
  return text ? `${ending}, and said "${text}"` : ending;
}

/** A task that failed to start ran no migration, and is rightly tried again. */
async function migrationsOf(example: Example): Promise<Task[]> {
  const tasks = await example.tasks((await example.firstRevision()).family);
  return tasks.filter(
    ({ startedBy, stopCode }) => startedBy?.startsWith("custom-resources/") && stopCode !== "TaskFailedToStart",
  );
}

/** Runs `pulumi up`, and tells what that did in ECS. */
async function deploy(context: Context, config: Record<string, string>, ...flags: string[]) {
  const example = await deployedExample(context);
  const before = await example.servedRevision();
  const known = (await migrationsOf(example)).map(({ taskArn }) => taskArn);
  const outcome = await context.stack.up(config, ...flags);
  const after = await example.servedRevision();
  const migrations = async () => (await migrationsOf(example)).filter(({ taskArn }) => !known.includes(taskArn));
  return { outcome, before, after, migrations };
}

/** A task is listed late. */
function listed({ run }: Context, migrations: () => Promise<Task[]>): Promise<Task[]> {
  return until({ for: "a migration to be listed", seconds: 120, signal: run.signal }, async () => {
    const found = await migrations();
    return found.length > 0 && found;
  });
}

export const firstRelease: Check<Context>[] = [
  {
    claim: "The first deployment makes the example",
    try: async (context) => expectOutcome(await firstDeployment(context), true),
  },
  {
    // A deployment that succeeds does not wait for late lines, so it need not have shown them.
    claim: "Its migration's output reaches CloudWatch",
    async try(context) {
      const example = await deployedExample(context);
      const { succeeded, output } = await firstDeployment(context);
      const migrations = () => migrationsOf(example);
      const [ran] = await (succeeded ? listed(context, migrations) : migrations());
      if (!ran?.taskArn) throw new Blocked("it needs the first deployment's migration, which did not run");
      const lines = await new TaskLog(context.run, await example.firstRevision(), "web", ran.taskArn).waitForLines(1);
      if (!lines.includes("migrated 42")) throw new NotHeld(saw(lines));
      return saw({ lines, shownByPulumi: output.includes("migrated 42") });
    },
  },
];

/** The steps take turns, and each is tried whatever became of those before it. */
export function storyIn(mode: "local" | "lambda", tag: string): Check<Context>[] {
  const config = (migration: string) => ({ "custom-resources:mode": mode, migration });
  const release = async (context: Context, migration: string) => {
    await deployedExample(context);
    await context.stack.writeTag(tag);
    return deploy(context, config(migration));
  };
  const failed = experiment((context) => release(context, FAILS));
  const mended = experiment((context) => release(context, SUCCEEDS));
  return [
    {
      claim: "A failed migration fails the deployment with its exit code",
      try: async (context) => expectOutcome((await failed(context)).outcome, false, "exited with code 3"),
    },
    {
      claim: "The failure shows the migration's log",
      try: async (context) => expectOutcome((await failed(context)).outcome, false, "broke 42"),
    },
    {
      claim: "The failed migration runs once, and leaves the service alone",
      async try(context) {
        const { before, after, migrations } = await failed(context);
        return expectSame(
          { migrations: (await listed(context, migrations)).length, service: after.taskDefinitionArn },
          { migrations: 1, service: before.taskDefinitionArn },
        );
      },
    },
    {
      claim: "The mended migration runs once on the new tag's revision, and the service moves to it",
      async try(context) {
        const { outcome, after, migrations } = await mended(context);
        expectOutcome(outcome, true);
        return expectSame(
          {
            migratedOn: (await listed(context, migrations)).map(({ taskDefinitionArn }) => taskDefinitionArn),
            served: after.containerDefinitions?.[0]?.image?.split(":").at(-1),
          },
          { migratedOn: [after.taskDefinitionArn], served: tag },
        );
      },
    },
    {
      claim: "Another deployment changes nothing and runs nothing",
      async try(context) {
        if (!(await mended(context)).outcome.succeeded)
          throw new Blocked("it needs the mended deployment, which failed");
        const { outcome, migrations } = await deploy(context, {}, "--expect-no-changes");
        expectOutcome(outcome, true);
        return expectSame({ migrations: (await migrations()).length }, { migrations: 0 });
      },
    },
  ];
}
