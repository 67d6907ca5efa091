import type { ContainerDefinition, RunTaskRequest, TaskDefinition, TaskOverride } from "@aws-sdk/client-ecs";
import type { Clock } from "../../../../provider/primitives/clock";
import { LogStream } from "../logs/log-stream";
import { arnIn, type Place } from "../place";
import type { Behaviour, Ending, Exit } from "./behaviour";
import { type Stop, type Timeline, timelineOf } from "./timeline";

const MARK_VARIABLE = "CUSTOM_RESOURCES_TASK";

export interface Placement {
  id: string;
  place: Place;
  cluster: string;
  definition: TaskDefinition;
  request: RunTaskRequest;
}

/** A task that ECS placed. Its state follows from the clock, so it needs no timer. */
export class TaskRun {
  readonly arn: string;
  readonly createdAt: number;
  /** The container that runs the command: the first with overrides, else the first essential one. */
  readonly container: ContainerDefinition & { name: string };
  readonly command: string[];
  /** The variables that the user has given the command. */
  readonly environment: Record<string, string>;
  /** Those, and the one by which the package knows its tasks. */
  readonly variables: Record<string, string>;
  readonly output = new LogStream(() => this.logHorizon());
  /** 1 for the first task of its binding, 2 for the next. */
  attempt = 1;
  ending: Ending = {};
  /** Called when the task is first told to stop. */
  onStop?: () => void;
  private finishAt = Infinity;
  private requestedStop?: Stop;
  private scriptedMs = 0;
  /** Lines wait here while the behaviour runs, since only its result says when the containers start. */
  private script?: (() => void)[] = [];
  private rememberedForMs = 3_600_000;

  constructor(
    readonly placement: Placement,
    private readonly clock: Clock,
  ) {
    const { id, place, cluster, definition, request } = placement;
    const [override] = request.overrides?.containerOverrides ?? [];
    const container = definition.containerDefinitions?.find(({ name, essential }) =>
      override ? name === override.name : essential,
    );
    const variables = [...(container?.environment ?? []), ...(override?.environment ?? [])];
    this.arn = arnIn(place, "ecs", `task/${cluster}/${id}`);
    this.createdAt = clock.now();
    this.container = { ...container, name: container?.name ?? "" };
    this.command = override?.command ?? container?.command ?? [];
    this.variables = Object.fromEntries(variables.map(({ name = "", value = "" }) => [name, value]));
    const { [MARK_VARIABLE]: _, ...environment } = this.variables;
    this.environment = environment;
  }

  /** The request's overrides, without the variable by which the package knows its tasks. */
  get overrides(): TaskOverride {
    const { overrides = {} } = this.placement.request;
    const containerOverrides = overrides.containerOverrides?.map(({ environment = [], ...rest }) => {
      const given = environment.filter(({ name }) => name !== MARK_VARIABLE);
      return given.length ? { ...rest, environment: given } : rest;
    });
    return { ...overrides, containerOverrides };
  }

  /** Prints lines: in a behaviour at that point of its script, and afterwards now. */
  log(...lines: string[]): void {
    this.logMany(lines.length, (index) => lines[index] ?? "");
  }

  /** Prints `count` lines, `everyMs` apart, each made only when it is read. */
  logMany(count: number, line: (index: number) => string, everyMs = 0): void {
    const offset = this.script ? this.scriptedMs : Math.max(this.scriptedMs, this.clock.now() - this.startAt);
    const append = () => this.output.append(this.startAt + offset, count, line, everyMs);
    this.scriptedMs = offset + count * everyMs;
    if (this.script) this.script.push(append);
    else append();
  }

  /** Lets time pass in a behaviour's script. It returns at once. */
  wait(milliseconds: number): void {
    this.scriptedMs += milliseconds;
  }

  /** Ends the command now, or as soon as it has started. */
  release(exit: Exit = {}): void {
    if (this.endedAt !== undefined) return;
    this.ending = { ...this.ending, ...exit };
    this.finishAt = Math.max(this.startAt, this.clock.now());
  }

  /** As StopTask, which changes nothing about a task that is already stopping. */
  stop(stoppedReason = "Task stopped by user", stopCode = "UserInitiated"): void {
    if (this.requestedStop) return;
    this.requestedStop = { at: this.clock.now(), stopCode, stoppedReason };
    this.onStop?.();
  }

  /** When the command really started, if it has. */
  get startedAt(): number | undefined {
    return this.ifPast(this.timeline.startedAt);
  }

  /** When the command ended, or it became certain that it never starts. */
  get endedAt(): number | undefined {
    return this.ifPast(this.end.at);
  }

  get stoppedAt(): number | undefined {
    return this.ifPast(this.timeline.stoppedAt);
  }

  get exitCode(): number | undefined {
    return this.endedAt === undefined ? undefined : this.end.exitCode;
  }

  /** The truth, which ECS does not always show: the command ran to its own end and exited with 0. */
  get succeeded(): boolean {
    return this.exitCode === 0 && !this.end.interrupted;
  }

  get forgottenAt(): number {
    return this.timeline.stoppedAt + this.rememberedForMs;
  }

  /** As if the hour had passed, for a test on the real clock. */
  forget(): void {
    this.rememberedForMs = 0;
  }

  get timeline(): Timeline {
    const { ending, startAt, finishAt, requestedStop } = this;
    const defined = this.placement.definition.containerDefinitions ?? [];
    const names = new Set([...defined.map(({ name = "" }) => name), ...Object.keys(ending.sidecars ?? {})]);
    const containers = [...names].map((name) => ({
      name,
      essential: defined.some((it) => it.name === name && it.essential),
    }));
    return timelineOf({ ending, startAt, finishAt, requestedStop, containers, main: this.container.name });
  }

  play(behaviour: Behaviour, defaults: Ending): void {
    this.ending = { ...defaults, ...behaviour(this) };
    const durationMs = Math.max(this.ending.durationMs ?? 0, this.scriptedMs);
    if (!this.ending.untilReleased && !this.restartsAfter(durationMs)) this.finishAt = this.startAt + durationMs;
    this.script?.forEach((append) => append());
    this.script = undefined;
  }

  /** When the containers start, if they do. */
  get startAt(): number {
    return this.createdAt + (this.ending.startupMs ?? 0);
  }

  /** What the failed dependency has printed. */
  dependencyOutput(): LogStream {
    const { log = [] } = this.ending.failedDependency ?? {};
    const stream = new LogStream(() => this.ifPast(this.startAt) && this.clock.now());
    stream.append(this.startAt, log.length, (index) => log[index] ?? "");
    return stream;
  }

  /** A container that is restarted looks like one that runs on. */
  private restartsAfter(durationMs: number): boolean {
    const { enabled = false, ignoredExitCodes = [], restartAttemptPeriod = 300 } = this.container.restartPolicy ?? {};
    return (
      enabled && durationMs >= restartAttemptPeriod * 1000 && !ignoredExitCodes.includes(this.ending.exitCode ?? 0)
    );
  }

  private get end() {
    return this.timeline.ends.get(this.container.name)!;
  }

  private logHorizon(): number | undefined {
    const { logDelayMs = 0, logDelayFromMs = 0 } = this.ending;
    const now = this.clock.now();
    const arrived = Math.max(now - logDelayMs, Math.min(now, this.startAt + logDelayFromMs - 1));
    return arrived < this.timeline.startedAt ? undefined : Math.min(arrived, this.end.at);
  }

  private ifPast(time: number): number | undefined {
    return time <= this.clock.now() ? time : undefined;
  }
}
