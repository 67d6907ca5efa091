// A function that crashes or hangs sends no reply. This file makes sure of a reply when a lifecycle does either.
import { Worker } from "node:worker_threads";

type Report = (error: unknown) => void;

const reporters = new Set<Report>();
let restore = (): void => undefined;

function interceptCrashes(): () => void {
  const report: Report = (error) => reporters.forEach((each) => each(error));
  const emitter: NodeJS.EventEmitter = process;
  const removed = ["uncaughtException", "unhandledRejection"].map((name) => {
    const listeners = emitter.listeners(name) as Report[];
    emitter.removeAllListeners(name).on(name, report);
    return { name, listeners };
  });
  const exit = process.exit.bind(process);
  process.exit = (code) => {
    throw new Error(`The lifecycle called process.exit(${code ?? ""}). It should return, or throw.`);
  };
  return () => {
    process.exit = exit;
    for (const { name, listeners } of removed) {
      emitter.off(name, report);
      for (const listener of listeners) emitter.on(name, listener);
    }
  };
}

/** Runs `work` with a promise that rejects with the first error that nobody catches meanwhile. */
export async function catchCrashes<Value>(work: (crash: Promise<never>) => Promise<Value>): Promise<Value> {
  let report: Report = () => undefined;
  const crash = new Promise<never>((_, reject) => (report = reject));
  crash.catch(() => undefined);
  if (!reporters.size) restore = interceptCrashes();
  reporters.add(report);
  try {
    return await work(crash);
  } finally {
    reporters.delete(report);
    if (!reporters.size) restore();
  }
}

const WATCHDOG_PROGRAM = `
const { url, reply, at } = require("node:worker_threads").workerData;
setTimeout(() => fetch(url, { method: "PUT", body: Buffer.from(reply) }), at - Date.now());`;

/** Has another thread send a reply at a set time, unless `work` is over by then. No timer fires in an endless loop. */
export async function withWatchdog<Value>(
  lastResort: { url: string; reply: string; at: number },
  work: () => Promise<Value>,
): Promise<Value> {
  const thread = new Worker(WATCHDOG_PROGRAM, { eval: true, execArgv: [], workerData: lastResort }).on(
    "error",
    () => undefined,
  );
  try {
    return await work();
  } finally {
    void thread.terminate();
  }
}
