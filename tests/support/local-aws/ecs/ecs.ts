import { createHash } from "node:crypto";
import type * as Api from "@aws-sdk/client-ecs";
import type { Clock } from "../../../../provider/primitives/clock";
import { AwsError } from "../aws-error";
import type { Caller } from "../gateway/call";
import type { LogStream } from "../logs/log-stream";
import type { Logs } from "../logs/logs";
import { arnIn, type Place } from "../place";
import { checkRunTask } from "./check-run-task";
import { ClientTokens } from "./client-tokens";
import type { Commands } from "./commands";
import { describeTask, runtimeIdOf } from "./describe-task";
import { cannotAssume } from "./errors";
import { TaskDefinitions } from "./task-definitions";
import { TaskRun } from "./task-run";

const NO_CAPACITY = "Capacity is unavailable at this time. Please try again later or in a different availability zone";

export interface Cluster {
  name: string;
  arn: string;
  tasks: TaskRun[];
  services: Map<string, Api.Service>;
  tokens: ClientTokens;
}

/** ECS in one account and region. */
export class Ecs {
  /** For how long after RunTask a task is MISSING from DescribeTasks, and absent from ListTasks. */
  missingForMs = 0;
  readonly definitions: TaskDefinitions;
  /** By ARN. */
  readonly clusters = new Map<string, Cluster>();
  private readonly placementFailures: { failure: Api.Failure; times: number; startsAnyway: boolean }[] = [];
  private roleFailures = 0;
  private placed = 0;
  private described = 0;

  constructor(
    private readonly place: Place,
    private readonly clock: Clock,
    private readonly commands: Commands,
    private readonly logsIn: (place: Place) => Logs,
  ) {
    this.definitions = new TaskDefinitions(place);
  }

  /** @returns its ARN */
  addCluster(name = "default"): string {
    const arn = this.clusterArn(name);
    const cluster = { name, arn, tasks: [], services: new Map(), tokens: new ClientTokens(this.clock) };
    if (!this.clusters.has(arn)) this.clusters.set(arn, cluster);
    return arn;
  }

  /**
   * Registers a revision, by default with one container named `app`. A container logs to `/ecs/<family>` with the
   * prefix `ecs`, unless it sets `logConfiguration`, if only to undefined.
   *
   * @returns its ARN
   */
  addTaskDefinition(family: string, settings: Partial<Api.RegisterTaskDefinitionRequest> = {}): string {
    const options = {
      "awslogs-group": `/ecs/${family}`,
      "awslogs-region": this.place.region,
      "awslogs-stream-prefix": "ecs",
    };
    const containerDefinitions = (settings.containerDefinitions ?? [{ name: "app" }]).map((container) => ({
      image: `${container.name}:latest`,
      logConfiguration: { logDriver: "awslogs" as const, options },
      ...container,
    }));
    return this.definitions.register({ ...settings, family, containerDefinitions }).taskDefinitionArn;
  }

  /** The next RunTask calls answer 200 with `failures` and no task, though with `startsAnyway` there is one. */
  failPlacement({
    times = 1,
    startsAnyway = false,
    ...failure
  }: Api.Failure & { times?: number; startsAnyway?: boolean } = {}): void {
    if (times > 0) this.placementFailures.push({ failure: { reason: NO_CAPACITY, ...failure }, times, startsAnyway });
  }

  /** The next RunTask calls cannot assume the task's role. */
  failRole({ times = 1 } = {}): void {
    this.roleFailures = times;
  }

  clusterArn(reference = "default"): string {
    return reference.startsWith("arn:") ? reference : arnIn(this.place, "ecs", `cluster/${reference}`);
  }

  cluster(reference?: string): Cluster {
    const cluster = this.clusters.get(this.clusterArn(reference));
    if (!cluster) throw new AwsError("ClusterNotFoundException", "Cluster not found.");
    return cluster;
  }

  /** The tasks that ECS admits to now. */
  visibleTasks(cluster?: string): TaskRun[] {
    const now = this.clock.now();
    return this.cluster(cluster).tasks.filter(
      (task) => now >= task.createdAt + this.missingForMs && now < task.forgottenAt,
    );
  }

  describe(task: TaskRun): Api.Task {
    // Hashed, because a plain count could fall in step with a caller's rounds and never vary.
    return describeTask(task, this.clock.now(), parseInt(digest(this.described++).slice(0, 4), 16));
  }

  runTask(request: Api.RunTaskRequest, caller: Caller): Api.RunTaskResponse {
    const cluster = this.cluster(request.cluster);
    const definition = this.definitions.get(request.taskDefinition, "TaskDefinition not found.");
    const roles = (["taskRoleArn", "executionRoleArn"] as const).flatMap(
      (key) => request.overrides?.[key] ?? definition[key] ?? [],
    );
    const volumeRoles = request.volumeConfigurations?.flatMap((it) => it.managedEBSVolume?.roleArn ?? []) ?? [];
    for (const role of [...roles, ...volumeRoles]) caller.needs("iam:PassRole", role);
    if (request.tags?.length) caller.needs("ecs:TagResource", arnIn(this.place, "ecs", `task/${cluster.name}/*`));

    const replayed = cluster.tokens.replay(request);
    if (replayed) return replayed;
    checkRunTask(request, definition);
    if (this.roleFailures-- > 0) throw cannotAssume(roles[0] ?? `arn:aws:iam::${this.place.account}:role/task`);

    const [refusal] = this.placementFailures;
    if (refusal && --refusal.times === 0) this.placementFailures.shift();
    const length = refusal && !refusal.startsAnyway ? 0 : (request.count ?? 1);
    const tasks = Array.from({ length }, () => this.placeTask(cluster, definition, request));
    const response = refusal
      ? { tasks: [], failures: [refusal.failure] }
      : { tasks: tasks.map((task) => ({ ...describeTask(task, -Infinity), tags: request.tags })), failures: [] };
    cluster.tokens.remember({ request, response, tasks });
    return response;
  }

  private placeTask(cluster: Cluster, definition: Api.TaskDefinition, request: Api.RunTaskRequest): TaskRun {
    const id = digest(`${cluster.arn}/${this.placed++}`);
    const task = new TaskRun({ id, place: this.place, cluster: cluster.name, definition, request }, this.clock);
    this.commands.play(task);
    cluster.tasks.push(task);
    this.attachLog(task, task.container, task.output);
    const dependency = definition.containerDefinitions?.find((it) => it.name === task.ending.failedDependency?.name);
    if (dependency) this.attachLog(task, dependency, task.dependencyOutput());
    return task;
  }

  private attachLog(task: TaskRun, { name = "", logConfiguration }: Api.ContainerDefinition, output: LogStream): void {
    if (logConfiguration?.logDriver !== "awslogs") return;
    const {
      "awslogs-group": group = "",
      "awslogs-region": region,
      "awslogs-stream-prefix": prefix,
    } = logConfiguration.options ?? {};
    const logs = this.logsIn({ ...this.place, region: region ?? this.place.region });
    logs.attach(group, prefix ? `${prefix}/${name}/${task.placement.id}` : runtimeIdOf(task, name), output);
  }
}

/** Looks random, but lets a seeded test repeat exactly. */
function digest(seed: string | number): string {
  return createHash("sha256").update(String(seed)).digest("hex").slice(0, 32);
}
