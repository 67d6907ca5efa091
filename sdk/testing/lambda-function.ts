import { Container } from "./container";
import { environmentOf, type Settings } from "./environment";
import { arnOf, FUNCTION_NAME } from "./names";
import type { Invocation } from "./results";
import type { Workspace } from "./workspace";

const MAX_ATTEMPTS = 3;
const MAX_CHAIN_LENGTH = 16;

/** The invocations that one delivery causes. */
interface Chain {
  invocations: Invocation[];
  runs: Promise<void>[];
}

/** Lambda's asynchronous invocation: a pool of containers, retries, and the limit on recursion. */
export class LambdaFunction {
  readonly arn: string;
  private readonly containers: Container[] = [];
  private readonly busy = new Map<Container, { chain: Chain; depth: number }>();
  private stopped = false;

  constructor(
    private readonly settings: Settings,
    private readonly workspace: Workspace,
    private readonly origin: string,
  ) {
    this.arn = arnOf("lambda", settings.region, `function:${FUNCTION_NAME}`);
  }

  /** Invokes the function `copies` times at once, and waits for those invocations and for all that they cause. */
  async deliver(payload: unknown, copies = 1): Promise<Invocation[]> {
    const chain: Chain = { invocations: [], runs: [] };
    for (let copy = 0; copy < copies; copy++) chain.runs.push(this.run(payload, chain, 1));
    // Self-invocations join the list while it is walked.
    for (const run of chain.runs) await run;
    if (this.stopped) throw new Error("The driver has been stopped. Await each operation before calling stop().");
    return chain.invocations;
  }

  /** Queues an invocation that the function asked for itself. */
  invokeFrom(containerNumber: number, payload: unknown): void {
    const container = this.containers[containerNumber - 1];
    const caller = container && this.busy.get(container);
    if (!caller) {
      this.workspace.log(
        "Dropped an invocation that the handler started after it had returned, when Lambda would have frozen it. Await the Invoke call.",
      );
    } else if (caller.depth >= MAX_CHAIN_LENGTH) {
      this.workspace.log(`Dropped an invocation: Lambda cuts a chain of self-invocations at ${MAX_CHAIN_LENGTH}`);
    } else {
      caller.chain.runs.push(this.run(payload, caller.chain, caller.depth + 1));
    }
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await Promise.all(this.containers.map((container) => container.stop()));
  }

  private async run(payload: unknown, chain: Chain, depth: number): Promise<void> {
    for (let attempt = 0; attempt < MAX_ATTEMPTS && !this.stopped; attempt++) {
      const container = this.containers.find((each) => each.alive && !this.busy.has(each)) ?? this.startContainer();
      this.busy.set(container, { chain, depth });
      const ending = await container.invoke(payload, this.arn, this.settings.timeoutSeconds * 1000);
      this.busy.delete(container);
      chain.invocations.push({ container: this.containers.indexOf(container) + 1, ending });
      if (ending === "returned") return;
    }
  }

  private startContainer(): Container {
    const env = environmentOf(this.settings, this.workspace.folder, this.origin, this.containers.length + 1);
    const container = new Container(this.workspace, env);
    this.containers.push(container);
    return container;
  }
}
