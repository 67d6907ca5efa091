import { spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import type { Invocation } from "./results";
import type { InvocationMessage, RuntimeMessage } from "./runtime";
import type { Workspace } from "./workspace";

const INIT_LIMIT_MS = 10_000;
const hasProcessGroups = process.platform !== "win32";

type Signal = RuntimeMessage | "crashed" | "timed-out";

/** One process that runs the handler, an invocation at a time. */
export class Container {
  private readonly child: ChildProcess;
  private readonly exited: Promise<void>;
  private state: "cold" | "warm" | "dead" = "cold";
  private onSignal?: (signal: Signal) => void;

  constructor(
    private readonly workspace: Workspace,
    env: Record<string, string>,
  ) {
    this.child = spawn(process.execPath, [workspace.runtimeFile, workspace.handlerFile, String(process.pid)], {
      cwd: workspace.folder,
      env,
      stdio: ["ignore", workspace.logDescriptor, workspace.logDescriptor, "ipc"],
      // The container gets its own process group, so that the processes that the handler spawns end with it.
      detached: hasProcessGroups,
    });
    this.child.on("message", (message: RuntimeMessage) => this.onSignal?.(message));
    this.exited = new Promise((resolve) => {
      const end = (cause: string): void => {
        if (this.alive) workspace.log(`Runtime exited: ${cause}`);
        this.kill();
        this.onSignal?.("crashed");
        resolve();
      };
      this.child.once("exit", (code, signal) => end(signal ?? `exit status ${String(code)}`));
      this.child.on("error", (error) => end(error.message));
    });
    // An idle container must not hold up a test run that forgot stop().
    this.child.unref();
    this.child.channel?.unref();
  }

  get alive(): boolean {
    return this.state !== "dead";
  }

  async invoke(event: unknown, functionArn: string, timeoutMs: number): Promise<Invocation["ending"]> {
    if (this.state === "cold") {
      // Lambda goes on with a slow start in the invocation's own time.
      const signal = await this.nextSignal(INIT_LIMIT_MS + timeoutMs);
      if (signal !== "ready") return signal;
      if (!this.alive) return "crashed";
      this.state = "warm";
    }
    const message: InvocationMessage = {
      event,
      functionArn,
      requestId: randomUUID(),
      deadline: Date.now() + timeoutMs,
    };
    // A send fails only when the process is ending, which its exit reports.
    this.child.send(message, () => undefined);
    return (await this.nextSignal(timeoutMs)) as Invocation["ending"];
  }

  async stop(): Promise<void> {
    this.child.ref();
    this.kill();
    await this.exited;
  }

  private async nextSignal(limitMs: number): Promise<Signal> {
    let timer: NodeJS.Timeout | undefined;
    const signal = await new Promise<Signal>((resolve) => {
      this.onSignal = resolve;
      timer = setTimeout(() => resolve("timed-out"), limitMs);
    });
    clearTimeout(timer);
    if (signal === "timed-out") {
      await this.stop();
      this.workspace.log(`Task timed out after ${(limitMs / 1000).toFixed(2)} seconds`);
    }
    return signal;
  }

  private kill(): void {
    if (!this.alive) return;
    this.state = "dead";
    const { pid } = this.child;
    try {
      if (pid !== undefined) process.kill(hasProcessGroups ? -pid : pid, "SIGKILL");
    } catch {
      // It has ended by itself and left nothing behind.
    }
  }
}
