import type { ContainerDefinition, RunTaskRequest, Task } from "@aws-sdk/client-ecs";
import { deployedExample } from "../example";
import { until } from "../polling";
import { TAG } from "../run";
import type { Context } from "../experiment";

export const IMAGE = "public.ecr.aws/docker/library/alpine";

/** How long ECSRunTask lets a new task be missing. */
export const LAG_SECONDS = 300;

export const shell = (name: string, script: string): ContainerDefinition => ({ name, command: ["sh", "-c", script] });

export const containerOf = ({ containers }: Task, name = "main") => containers?.find((it) => it.name === name);

/** A task of a family of its own, with the example's cluster, network, execution role and log group. */
export class ProbeTask {
  /** Every state that DescribeTasks has shown. */
  readonly history: Task[] = [];

  private constructor(
    private readonly context: Context,
    readonly family: string,
    readonly request: RunTaskRequest,
    readonly arn: string,
  ) {}

  static async start(context: Context, name: string, containers: ContainerDefinition[]): Promise<ProbeTask> {
    return (await ProbeTask.prepare(context, name, containers))();
  }

  /** Registers the definition, and returns a function that sends the request with these changes. */
  static async prepare(context: Context, name: string, containers: ContainerDefinition[]) {
    const { run } = context;
    const { cluster, networkConfiguration } = await deployedExample(context);
    const family = `${run.id}-${name}`;
    const request: RunTaskRequest = {
      cluster,
      taskDefinition: await register(context, family, containers),
      launchType: "FARGATE",
      networkConfiguration,
      // Each as long as ECS allows.
      clientToken: family.padEnd(64, "0"),
      startedBy: `${run.id}/${name}_`.padEnd(128, "x"),
      tags: [{ key: TAG, value: run.id }],
    };
    return (changes: Partial<RunTaskRequest> = {}) => ProbeTask.place(context, family, { ...request, ...changes });
  }

  private static async place(context: Context, family: string, request: RunTaskRequest): Promise<ProbeTask> {
    context.run.signal.throwIfAborted();
    const { tasks, failures } = await context.run.ecs.runTask(request);
    const arn = tasks?.[0]?.taskArn;
    if (!arn) throw new Error(`ECS did not start the task: ${failures?.[0]?.reason}`);
    const task = new ProbeTask(context, family, request, arn);
    context.cleanup.add(`the task ${arn}`, () => task.remove());
    return task;
  }

  /** Sends the same request again, with these changes. */
  repeat(changes: Partial<RunTaskRequest> = {}): Promise<ProbeTask> {
    return ProbeTask.place(this.context, this.family, { ...this.request, ...changes });
  }

  waitFor(state: string, isReached: (task: Task) => unknown, seconds = 600): Promise<Task> {
    return until({ for: `the task to ${state}`, seconds, signal: this.context.run.signal }, () =>
      this.describeIf(isReached),
    );
  }

  /** Waits for this, or the end, in a task that is meant to start. */
  async startsAnd(state: string, isReached: (task: Task) => unknown): Promise<Task> {
    const task = await this.waitFor(state, (it) => isReached(it) || isStopped(it));
    if (task.stopCode === "TaskFailedToStart") throw new Error(`The task did not start: ${task.stoppedReason}`);
    return task;
  }

  ends(): Promise<Task> {
    return this.startsAnd("stop", isStopped);
  }

  async stop(reason: string): Promise<void> {
    await this.context.run.ecs.stopTask({ cluster: this.request.cluster, task: this.arn, reason });
  }

  private async remove(): Promise<void> {
    const task = await until({ for: "ECS to know it", seconds: LAG_SECONDS }, () => this.describeIf(() => true));
    if (isStopped(task)) return;
    await this.stop("check:aws has ended");
    await until({ for: "it to stop", seconds: 600 }, () => this.describeIf(isStopped));
  }

  private async describeIf(isReached: (task: Task) => unknown): Promise<Task | undefined> {
    const { tasks = [] } = await this.context.run.ecs.describeTasks({
      cluster: this.request.cluster,
      tasks: [this.arn],
    });
    this.history.push(...tasks);
    return tasks.find(isReached);
  }
}

export const isStopped = ({ lastStatus }: Task): boolean => lastStatus === "STOPPED" || lastStatus === "DELETED";

async function register(context: Context, family: string, containers: ContainerDefinition[]): Promise<string> {
  const { run, cleanup } = context;
  const { executionRoleArn, containerDefinitions } = await (await deployedExample(context)).firstRevision();
  const defaults = { image: `${IMAGE}:3.21`, logConfiguration: containerDefinitions?.[0]?.logConfiguration };
  run.signal.throwIfAborted();
  const { taskDefinition } = await run.ecs.registerTaskDefinition({
    family,
    cpu: "256",
    memory: "512",
    networkMode: "awsvpc",
    requiresCompatibilities: ["FARGATE"],
    executionRoleArn,
    containerDefinitions: containers.map((container) => ({ ...defaults, ...container })),
    tags: [{ key: TAG, value: run.id }],
  });
  const arn = taskDefinition?.taskDefinitionArn ?? `${family}:1`;
  cleanup.add(`the task definition ${arn}`, async () => {
    await run.ecs.deregisterTaskDefinition({ taskDefinition: arn });
    const { failures: [failure] = [] } = await run.ecs.deleteTaskDefinitions({ taskDefinitions: [arn] });
    if (failure) throw new Error(failure.reason);
  });
  return arn;
}
