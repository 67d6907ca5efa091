import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

interface ProcessEntry {
  pid: number;
  parent: number;
  session?: number;
}

/**
 * Sends SIGKILL to a process that leads its own session, and to all that descend from it.
 * Its process group would not do: Pulumi gives each plugin another.
 */
export function killTree(leader: number): void {
  // Frozen first, so that none can start a child unseen, or react to the death of another.
  const frozen = new Set<number>();
  for (;;) {
    const found = processTable().filter(
      ({ pid, parent, session }) => !frozen.has(pid) && (pid === leader || session === leader || frozen.has(parent)),
    );
    if (found.length === 0) break;
    for (const { pid } of found) {
      frozen.add(pid);
      send(pid, "SIGSTOP");
    }
  }
  for (const pid of frozen) send(pid, "SIGKILL");
}

function send(pid: number, signal: NodeJS.Signals): void {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}

function processTable(): ProcessEntry[] {
  // Slim Linux images have no ps, and only Linux has /proc.
  if (process.platform === "linux") return readdirSync("/proc").flatMap(procEntry);
  return execFileSync("ps", ["-A", "-o", "pid=", "-o", "ppid="], { encoding: "utf8" })
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/))
    .map(([pid, parent]) => ({ pid: Number(pid), parent: Number(parent) }));
}

function procEntry(name: string): ProcessEntry[] {
  if (!/^\d+$/.test(name)) return [];
  try {
    const stat = readFileSync(`/proc/${name}/stat`, "utf8");
    // The command's name comes before these fields, and may hold spaces and brackets.
    const [, parent, , session] = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    return [{ pid: Number(name), parent: Number(parent), session: Number(session) }];
  } catch {
    return [];
  }
}
