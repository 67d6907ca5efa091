// What the jobs of one deployment share, and tell its providers.
import { getOrInsert } from "../../provider/primitives";
import { serveStayingList, type StayingList } from "../../provider/pulumi/protocol";

export class DeploymentJobs {
  readonly list: StayingList = { jobs: [] };
  /** How many components have each name. */
  readonly names: Map<string, number> = new Map();
  readonly served: Promise<void>;
  private readonly turns = new Map<string, (value?: unknown) => void>();
  private lastTurn?: Promise<unknown>;

  constructor(engine: string) {
    const listeners = { attempt: (id: string) => this.endTurn(id), close: () => deployments.delete(engine) };
    this.served = serveStayingList(engine, this.list, listeners);
  }

  /**
   * One job at a time is between its attempt and its work. Any other would be left with an open attempt by the failure
   * or the refusal of a resource, and the next deployment would have to ask about it.
   */
  async awaitTurn(attemptId: string): Promise<void> {
    const { lastTurn } = this;
    this.lastTurn = new Promise((resolve) => this.turns.set(attemptId, resolve));
    await lastTurn;
  }

  /** The attempt's work has begun, or there is none to do. */
  endTurn(attemptId: string): void {
    this.turns.get(attemptId)?.();
  }
}

/** By the engine's address, and not by the resource monitor: the plugin has a new one for each component. */
const deployments = new Map<string, DeploymentJobs>();

export const jobsOf = (engine: string): DeploymentJobs =>
  getOrInsert(deployments, engine, () => new DeploymentJobs(engine));
