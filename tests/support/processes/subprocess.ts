import { spawn, type ChildProcess } from "node:child_process";
import { constants } from "node:os";
import { environmentFor } from "../fence/environment.cjs";
import { atExit } from "./at-exit";
import { killTree } from "./kill-tree";

export interface SubprocessOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  /** Only root can run a process as another user. */
  user?: { uid: number; gid: number };
  onOutput?: (text: string) => void;
}

export interface CommandResult {
  /** The exit code, or 128 plus the number of the signal that ended the process. */
  code: number;
  /** Standard output and standard error, interleaved. */
  output: string;
  stdout: string;
}

/** A child process that is fenced, leaves no descendant behind, and does not outlive this one. */
export class Subprocess {
  readonly result: Promise<CommandResult>;
  /** What it has printed so far. */
  output = "";
  running = true;
  private stdout = "";
  private readonly child: ChildProcess;

  constructor(command: string, args: string[], { cwd, env, user, onOutput }: SubprocessOptions = {}) {
    const fenced = environmentFor([command, ...args], env ?? process.env);
    // A session of its own marks its descendants even after they are orphaned.
    const child = spawn(command, args, {
      cwd,
      env: fenced,
      ...user,
      detached: true,
      stdio: ["ignore", "pipe", "pipe"],
    });
    this.child = child;
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        this.output += text;
        if (stream === child.stdout) this.stdout += text;
        onOutput?.(text);
      });
    }

    const withdraw = atExit(() => this.killAll());
    const ended = () => {
      this.killAll();
      this.running = false;
      withdraw();
    };
    child.on("exit", ended).on("error", ended);
    this.result = new Promise((resolve, reject) => {
      child.on("error", (cause) => reject(new Error(`Could not start ${command}: ${cause.message}`, { cause })));
      child.on("close", (code, signal) => {
        resolve({
          code: code ?? 128 + constants.signals[signal ?? "SIGKILL"],
          output: this.output,
          stdout: this.stdout,
        });
      });
    });
  }

  /** Resolves once the output holds this text, and rejects if the process ends without it. */
  waitFor(expected: string | RegExp): Promise<void> {
    return new Promise((resolve, reject) => {
      const look = () => {
        const found = typeof expected === "string" ? this.output.includes(expected) : this.output.search(expected) >= 0;
        if (found) resolve();
      };
      look();
      this.child.stdout?.on("data", look);
      this.child.stderr?.on("data", look);
      this.result.then(
        () => reject(new Error(`The command ended without printing ${expected}:\n${this.output}`)),
        reject,
      );
    });
  }

  /** Sends a signal to the process alone, by default as Ctrl-C does to the Pulumi CLI. */
  interrupt(signal: NodeJS.Signals = "SIGINT"): Promise<CommandResult> {
    this.child.kill(signal);
    return this.result;
  }

  /** Sends SIGKILL to the process and all its descendants. */
  kill(): Promise<CommandResult> {
    this.killAll();
    return this.result;
  }

  private killAll(): void {
    if (this.running && this.child.pid !== undefined) killTree(this.child.pid);
  }
}

/** Runs a command to its end, and throws with its output unless it succeeds. */
export async function run(command: string, args: string[], options?: SubprocessOptions): Promise<CommandResult> {
  const result = await new Subprocess(command, args, options).result;
  if (result.code === 0) return result;
  throw new Error(`${[command, ...args].join(" ")} exited with code ${result.code}:\n${result.output}`);
}
