// Which jobs stay in the stack. A provider is not told of those that `--target` leaves out, nor of those that another
// provider serves, as in the `up` that changes the language. The program sees them all, and Pulumi gives it no way to
// tell a provider. So the program answers on a local socket that is named after the deployment's engine.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { json } from "node:stream/consumers";
import { parseIfJson } from "../../primitives";
import type { Outputs } from "./record";

/** A job has no `deleteKeys` if it has never succeeded, or if an earlier release has stored it without them. */
export interface StayingJob extends Pick<Outputs, "component" | "deleteKeys" | "createdAt"> {
  type: string;
  identity?: string;
}

export interface StayingList {
  jobs: StayingJob[];
  /** A resource has failed, after which the program may have left out components that it still has. */
  hasFailure?: boolean;
}

/** What a provider tells the program as it asks: that an attempt's work begins, or that it is about to report a failure. */
export interface Progress {
  begins?: string;
  fails?: string;
}

/** A deployment has a list for its Node program, and one for each plugin. */
const MAX_LISTS = 16;

/** On Linux and Windows these names are no files, and they last exactly as long as the process that listens. */
function addressesOf(engine: string): string[] {
  const namespace = { linux: "\0", win32: "\\\\.\\pipe\\" }[process.platform as string] ?? "/tmp/";
  const port = engine.replace(/.*:/, "");
  return Array.from({ length: MAX_LISTS }, (_, at) => `${namespace}pulumi-custom-resources-${port}-${at}`);
}

/** Serves a list, as it is at each request, for as long as the engine runs. */
export async function serveStayingList(
  engine: string,
  list: StayingList,
  listeners: { progress: (it: Progress) => Promise<void>; close: () => void },
): Promise<void> {
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const answer = async (request: Buffer) => {
      await listeners.progress({ ...(parseIfJson(String(request)) as Progress) });
      socket.end(JSON.stringify(list));
    };
    socket.once("data", (request: Buffer) => void answer(request)).on("error", () => undefined);
  });
  server.on("close", listeners.close).unref();
  for (const address of addressesOf(engine)) {
    if (!(await once(server.listen(address), "listening").catch(() => false))) continue;
    // An Automation API program outlives its deployments, and a later one may get the same port.
    const [, host, port] = /([\w.]+):(\d+)$/.exec(engine) ?? [];
    const timer = setInterval(() => {
      const probe = connect(Number(port), host, () => probe.destroy()).unref();
      probe.on("error", ({ code }: NodeJS.ErrnoException) => code === "ECONNREFUSED" && server.close());
    }, 5000).unref();
    return void server.on("close", () => clearInterval(timer));
  }
  throw new Error("pulumi-aws-custom-resources cannot open a local socket, which it needs to keep deletes safe.");
}

/** The lists of a deployment. There are none if no program with a job runs, as in a `destroy`. */
export async function fetchStayingLists(engine: string, progress: Progress = {}): Promise<StayingList[]> {
  const lists = addressesOf(engine).map((address) =>
    json(connect(address).end(JSON.stringify(progress))).catch((error: unknown) => {
      if (!/^(ECONNREFUSED|ENOENT)$/.test(String((error as NodeJS.ErrnoException).code))) throw error;
    }),
  );
  return (await Promise.all(lists)).filter(Boolean) as StayingList[];
}
