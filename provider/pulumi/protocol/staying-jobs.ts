// Which jobs stay in the stack. A provider is not told of those that `--target` leaves out, nor of those that another
// provider serves, as in the `up` that changes the language or the plugin's version. The program sees them all, and
// Pulumi gives it no way to tell a provider. So each process lists what it knows in a temporary file.
import { randomUUID } from "node:crypto";
import { appendFileSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Outputs } from "./record";

/** A job that stays, or "failure" if a resource has failed, after which the list may be incomplete. */
export type StayingJob = ({ type: string; name: string } & Pick<Outputs, "revision" | "deleteKeys">) | "failure";

const FILE = /^pulumi-custom-resources-(\d+)-(\d+)-[\da-f-]{36}$/;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** The list of one deployment. The processes that write it all run until its last delete is over. */
export class StayingJobs {
  private readonly own: StayingJob[] = [];
  private ownFile?: string;
  private readonly host?: string;
  private readonly port?: string;

  /** @param engine The engine's address. Its port identifies the deployment. Without it, nothing is shared. */
  constructor(engine = "") {
    [, this.host, this.port] = /([\w.]+):(\d+)$/.exec(engine) ?? [];
  }

  /** This process's file, which is made on first use. */
  file(): string | undefined {
    if (this.ownFile !== undefined || !this.port) return this.ownFile;
    const file = join(tmpdir(), `pulumi-custom-resources-${this.port}-${process.pid}-${randomUUID()}`);
    writeFileSync(file, "", { flag: "wx", mode: 0o600 });
    if (!process.listeners("exit").includes(removeFiles)) process.on("exit", removeFiles);
    this.forgetWhenEngineExits(file);
    return (this.ownFile = file);
  }

  /** An Automation API program outlives its deployments, and a later one may get the same port. */
  private forgetWhenEngineExits(file: string): void {
    const forget = ({ code }: NodeJS.ErrnoException) => {
      if (code !== "ECONNREFUSED") return;
      clearInterval(timer);
      rmSync(file, { force: true });
      [this.own.length, this.ownFile] = [0, undefined];
    };
    const timer = setInterval(() => {
      const socket = connect(Number(this.port), this.host, () => socket.destroy());
      socket.on("error", forget).unref();
    }, 5000).unref();
  }

  add(job: StayingJob): void {
    this.own.push(job);
    const file = this.file();
    if (file) appendFileSync(file, `${JSON.stringify(job)}\n`);
  }

  /** The files of this deployment's other processes. */
  otherFiles(): string[] {
    const files = this.port ? allFiles().filter(({ port, pid }) => port === this.port && isRunning(pid)) : [];
    return files.map(({ path }) => path).filter((path) => path !== this.ownFile);
  }

  all(): StayingJob[] {
    // What follows the last line break is empty, or still being written.
    const lines = this.otherFiles().flatMap((file) => readFileSync(file, "utf8").split("\n").slice(0, -1));
    return [...this.own, ...lines.map((line) => JSON.parse(line) as StayingJob)];
  }
}

/** This user's files, of any deployment. */
function allFiles() {
  return readdirSync(tmpdir()).flatMap((name) => {
    const [, port, pid] = FILE.exec(name) ?? [];
    const path = join(tmpdir(), name);
    const isOurs = pid && statSync(path, { throwIfNoEntry: false })?.uid === (process.getuid?.() ?? 0);
    return isOurs ? [{ path, port, pid: Number(pid) }] : [];
  });
}

/** Pulumi kills its providers before they can clean up, so a process that exits also removes the files of dead ones. */
function removeFiles(): void {
  for (const { path, pid } of allFiles()) if (pid === process.pid || !isRunning(pid)) rmSync(path, { force: true });
}
