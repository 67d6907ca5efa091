import { spawn } from "node:child_process";
import { once } from "node:events";

export interface Outcome {
  succeeded: boolean;
  output: string;
  stdout: string;
}

interface Options {
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** Interrupts it, as one Ctrl-C does. */
  signal?: AbortSignal;
  /** After so long it is interrupted, and after a quarter as long again it is killed. */
  limitMs?: number;
}

export const endOf = ({ output }: Outcome): string => output.trim().split("\n").slice(-30).join("\n");

export async function runPulumi(args: string[], { cwd, env, signal, limitMs = 1_200_000 }: Options): Promise<Outcome> {
  // Away from the terminal's Ctrl-C. After one SIGINT Pulumi saves what it was creating, and after two it does not.
  const child = spawn("pulumi", args, { cwd, env, stdio: ["ignore", "pipe", "pipe"], detached: true });
  const printed = { output: "", stdout: "" };
  child.stdout.setEncoding("utf8").on("data", (text: string) => (printed.stdout += text));
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding("utf8").on("data", (text: string) => (printed.output += text));
  }

  const interrupt = () => child.killed || child.kill("SIGINT");
  let timedOut = false;
  const timers = [
    setTimeout(() => {
      timedOut = true;
      interrupt();
    }, limitMs),
    setTimeout(() => {
      child.kill("SIGKILL");
      // A plugin that outlives it would hold these open.
      for (const stream of [child.stdout, child.stderr]) stream.destroy();
    }, limitMs * 1.25),
  ];
  signal?.addEventListener("abort", interrupt);
  try {
    const [code] = await once(child, "close");
    if (timedOut) printed.output += `\ncheck:aws ended this command, since it took over ${limitMs / 1000} s.`;
    return { succeeded: code === 0 && !timedOut, ...printed };
  } catch (cause) {
    throw new Error("Cannot start pulumi. Install the Pulumi CLI, and put it on PATH.", { cause });
  } finally {
    timers.forEach(clearTimeout);
    signal?.removeEventListener("abort", interrupt);
  }
}
