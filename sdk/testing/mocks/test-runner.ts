// Keeps the mocks working under a test runner that replaces `process`, fails on each rejection, and probes objects.
import { runInThisContext } from "node:vm";

/** Jest gives a test a copy of `process`, which gets no events. */
export const realProcess: NodeJS.Process = runInThisContext("process") as NodeJS.Process;

type Listener = (reason: unknown) => void;

const listeners = new Set<Listener>();
const tellListeners: Listener = (reason) => listeners.forEach((listener) => listener(reason));
let setAside: NodeJS.UnhandledRejectionListener[] = [];

/**
 * Gives unhandled rejections to a listener, until the returned function is called. The runner does not hear of them
 * meanwhile, because it would fail a test that expects the error.
 */
export function divertRejections(listener: Listener): () => void {
  if (!listeners.size) {
    setAside = realProcess.listeners("unhandledRejection");
    realProcess.removeAllListeners("unhandledRejection").on("unhandledRejection", tellListeners);
  }
  listeners.add(listener);
  return () => {
    listeners.delete(listener);
    if (listeners.size) return;
    realProcess.off("unhandledRejection", tellListeners);
    for (const it of setAside) realProcess.on("unhandledRejection", it);
  };
}

/** Whether the caller of a function that is running now is an installed package or Node itself, and not the user's test. */
export function isCalledByLibrary(running: (...args: never[]) => unknown): boolean {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, running);
  const caller = /^ +at .*:\d+:\d+/m.exec(trace.stack ?? "")?.[0];
  return caller === undefined || /node_modules|\bnode:/.test(caller);
}
