// The time, the calls and the memory that a piece of work takes in other processes.
import { readdirSync, readFileSync } from "node:fs";
import type { LocalAws } from "../support/local-aws";
import { millisecondsOf } from "./sampling";

export interface Cost {
  time: number;
  calls?: number;
  /** In bytes. */
  memory?: number;
}

const LOOK_EVERY_MS = 100;

function statusOf(pid: string): { pid: string; parent: string; peak: number }[] {
  try {
    const status = readFileSync(`/proc/${pid}/status`, "utf8");
    const field = (name: string) => new RegExp(`^${name}:\\s+(\\d+)`, "m").exec(status)?.[1] ?? "0";
    return [{ pid, parent: field("PPid"), peak: Number(field("VmHWM")) * 1024 }];
  } catch {
    // The process has just ended.
    return [];
  }
}

const processIds = () => readdirSync("/proc").filter((name) => /^\d+$/.test(name));

/** The sum of the peaks of this process's descendants, without the earlier ones and whatever those have started. */
function memoryOfDescendants(earlier: Set<string>): number {
  const processes = processIds().flatMap((pid) => (earlier.has(pid) ? [] : statusOf(pid)));
  const below = (pid: string): number =>
    processes.filter(({ parent }) => parent === pid).reduce((sum, it) => sum + it.peak + below(it.pid), 0);
  return below(String(process.pid));
}

export async function costOf(work: () => Promise<unknown>, aws?: LocalAws): Promise<Cost> {
  const earlier = new Set(processIds());
  const callsBefore = aws?.calls.length ?? 0;
  let memory = 0;
  const timer = setInterval(() => (memory = Math.max(memory, memoryOfDescendants(earlier))), LOOK_EVERY_MS);
  const time = await millisecondsOf(work).finally(() => clearInterval(timer));
  return { time, memory, calls: aws && aws.calls.length - callsBefore };
}
