const pending = new Set<() => void>();
let listening = false;

/**
 * Runs a synchronous clean-up when this process exits or is interrupted, the latest first.
 * Returns a function that withdraws it.
 */
export function atExit(cleanUp: () => void): () => void {
  if (!listening) listen();
  pending.add(cleanUp);
  return () => pending.delete(cleanUp);
}

function listen(): void {
  listening = true;
  process.on("exit", cleanUpAll);
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    // First in line, so that a listener added with `once` is still there to be counted.
    process.prependListener(signal, function onSignal() {
      cleanUpAll();
      // A listener switches off Node's default, which is to die of the signal.
      process.off(signal, onSignal);
      if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    });
  }
}

function cleanUpAll(): void {
  for (const cleanUp of [...pending].reverse()) {
    pending.delete(cleanUp);
    cleanUp();
  }
}
