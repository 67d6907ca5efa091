// What the jobs of one deployment share, and tell its providers.
import { setTimeout } from "node:timers/promises";
import { getOrInsert } from "../../provider/primitives";
import { serveStayingList, type Progress, type StayingList } from "../../provider/pulumi/protocol";

/** How long a failure waits for another job to begin, which may need the worker that the failing job has. */
const MAX_FAILURE_DELAY_MS = 10_000;

export class DeploymentJobs {
  readonly list: StayingList = { jobs: [] };
  /** How many components have each name. */
  readonly names: Map<string, number> = new Map();
  readonly served: Promise<void>;
  /** The first job's check of the engine, which holds for all. */
  engineCheck?: Promise<void>;
  private readonly turns = new Map<string, (value?: unknown) => void>();
  private readonly failures: Promise<unknown>[] = [];
  private lastTurn?: Promise<unknown>;
  private currentTurn?: Promise<unknown>;

  constructor(engine: string) {
    const listeners = { progress: (it: Progress) => this.hear(it), close: () => deployments.delete(engine) };
    this.served = serveStayingList(engine, this.list, listeners);
  }

  /**
   * One job at a time is between its attempt and its work. Any other would be left with an open attempt by the failure
   * or the refusal of a resource, and the next deployment would have to ask about it.
   */
  async awaitTurn(attemptId: string): Promise<void> {
    const { lastTurn } = this;
    const turn = (this.lastTurn = this.newTurn(attemptId));
    await lastTurn;
    for (const failure of this.failures) await failure;
    this.currentTurn = turn;
  }

  /** A failure takes the next turn, until the engine has either stopped or gone on under --continue-on-error. */
  private async hear({ begins = "", fails = "" }: Progress): Promise<void> {
    this.endTurn(begins);
    if (!this.turns.has(fails)) return;
    this.failures.push(this.newTurn(fails));
    await Promise.race([this.currentTurn, setTimeout(MAX_FAILURE_DELAY_MS, undefined, { ref: false })]);
  }

  private newTurn(attemptId: string): Promise<unknown> {
    return new Promise((resolve) => this.turns.set(attemptId, resolve));
  }

  /** The attempt's work has begun, or its job is registered. */
  endTurn(attemptId: string): void {
    this.turns.get(attemptId)?.();
  }
}

/** By the engine's address, and not by the resource monitor: the plugin has a new one for each component. */
const deployments = new Map<string, DeploymentJobs>();

export const jobsOf = (engine: string): DeploymentJobs =>
  getOrInsert(deployments, engine, () => new DeploymentJobs(engine));
