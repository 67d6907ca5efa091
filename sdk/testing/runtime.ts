/** What the driver tells a container. */
export interface InvocationMessage {
  event: unknown;
  requestId: string;
  functionArn: string;
  deadline: number;
}

/** What a container tells the driver. */
export type RuntimeMessage = "ready" | "returned" | "threw";

/**
 * A container's main program. It is run from its own text, so that a child needs no TypeScript loader when the driver
 * runs from source. It must therefore refer to nothing outside itself.
 */
function runtime(load: NodeJS.Require): void {
  const [handlerFile = "", driverPid = ""] = process.argv.slice(2);
  const tell = process.send?.bind(process) as (message: RuntimeMessage) => void;
  // Lambda has no such channel, and a library that finds one may talk on it.
  delete process.send;

  // A thread ends this process when the driver has gone, since a handler in a busy loop would never notice.
  // Windows ends child processes by itself.
  const { Worker } = load("node:worker_threads") as typeof import("node:worker_threads");
  const watch = `setInterval(() => process.ppid === ${driverPid} || process.kill(-process.pid, "SIGKILL"), 200)`;
  new Worker(watch, { eval: true }).unref();

  process.on("uncaughtException", (error) => {
    console.error("Uncaught Exception", error);
    process.exit(129);
  });
  process.on("unhandledRejection", (error) => {
    console.error("Unhandled Promise Rejection", error);
    process.exit(128);
  });

  const { handler } = load(handlerFile) as { handler?: (event: unknown, context: object) => unknown };
  if (typeof handler !== "function") throw new Error(`Runtime.HandlerNotFound: ${handlerFile} exports no handler`);

  process.on("message", ({ event, requestId, functionArn, deadline }: InvocationMessage) => {
    const context = {
      awsRequestId: requestId,
      invokedFunctionArn: functionArn,
      functionName: process.env.AWS_LAMBDA_FUNCTION_NAME,
      functionVersion: process.env.AWS_LAMBDA_FUNCTION_VERSION,
      logGroupName: process.env.AWS_LAMBDA_LOG_GROUP_NAME,
      logStreamName: process.env.AWS_LAMBDA_LOG_STREAM_NAME,
      getRemainingTimeInMillis: () => Math.max(0, deadline - Date.now()),
    };
    new Promise((resolve) => resolve(handler(event, context))).then(
      () => tell("returned"),
      (error: unknown) => {
        console.error("Invoke Error", error);
        tell("threw");
      },
    );
  });
  tell("ready");
}

export const runtimeSource = `(${runtime.toString()})(require);\n`;
