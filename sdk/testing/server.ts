import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { forward, describeCall, refuse, type Call } from "./aws-proxy";
import type { LambdaFunction } from "./lambda-function";
import { FUNCTION_NAME } from "./names";
import { ResponseBucket } from "./response-bucket";
import type { Stack } from "./stack";

/** The objects that answer the server's requests. */
export interface Backends {
  lambda: LambdaFunction;
  currentStack: () => Stack;
  endpoint: string | undefined;
  log: (line: string) => void;
}

/** The AWS that the function sees: its ResponseURLs, its own Invoke and its own stack. */
export class DriverServer {
  readonly bucket: ResponseBucket = new ResponseBucket();
  readonly iamActions: Set<string> = new Set();
  // No keep-alive timeout: closing an idle connection can race with a warm container's next request.
  private readonly http = createServer({ keepAliveTimeout: 0 });

  /** Starts listening, and gives the origin. */
  async listen(): Promise<string> {
    this.http.on("clientError", (error: NodeJS.ErrnoException, socket) => {
      if (error.code?.startsWith("HPE_")) this.bucket.recordExtraBytes(socket);
      socket.destroy();
    });
    // A running invocation's deadline keeps the process alive; an idle driver should not.
    this.http.on("connection", (socket) => socket.unref());
    await once(this.http.listen(0, "127.0.0.1"), "listening");
    this.http.unref();
    return `http://127.0.0.1:${(this.http.address() as AddressInfo).port}`;
  }

  serve(backends: Backends): void {
    this.http.on("request", (request, response) => {
      this.route(request, response, backends).catch((error: unknown) => {
        backends.log(`The driver could not answer an AWS call: ${String(error)}`);
        response.destroy();
      });
    });
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.http.close(resolve));
    this.http.closeAllConnections();
    await closed;
  }

  private async route(request: IncomingMessage, response: ServerResponse, backends: Backends): Promise<void> {
    const url = request.url ?? "/";
    const [prefix = "", service, id = ""] = /^\/driver\/(\w+)\/([\w-]+)/.exec(url) ?? [];
    if (service === "response") {
      this.bucket.receive(id, request, response);
      return;
    }
    const call: Call = { request, response, path: url.slice(prefix.length) || "/", body: await buffer(request) };
    if (service === "lambda" && this.invokeSelf(call, Number(id), backends)) return;
    if (service === "cloudformation" && this.describeStack(call, backends.currentStack())) return;
    if (backends.endpoint !== undefined) return forward(call, backends.endpoint);

    const message = `The driver refused ${describeCall(call)}, because it never calls the real AWS. Set its endpoint option to the URL of an emulator.`;
    backends.log(message);
    refuse(call, message);
  }

  private invokeSelf(call: Call, container: number, { lambda }: Backends): boolean {
    const target = /^\/2015-03-31\/functions\/([^/]+)\/invocations/.exec(call.path)?.[1] ?? "";
    const name = decodeURIComponent(target).replace(/:\$LATEST$/, "");
    if (name !== FUNCTION_NAME && name !== lambda.arn) return false;

    this.iamActions.add("lambda:InvokeFunction");
    if (call.request.headers["x-amz-invocation-type"] !== "Event") {
      refuse(call, 'The driver delivers a self-invocation only with InvocationType "Event".');
      return true;
    }
    let payload: unknown;
    try {
      payload = JSON.parse(call.body.toString() || "{}");
    } catch {
      refuse(call, "An invocation's payload must be JSON.");
      return true;
    }
    lambda.invokeFrom(container, payload);
    call.response.writeHead(202).end();
    return true;
  }

  private describeStack({ body, response }: Call, stack: Stack): boolean {
    const query = new URLSearchParams(body.toString());
    const xml = stack.describe(query);
    if (xml === undefined) return false;
    this.iamActions.add(`cloudformation:${String(query.get("Action"))}`);
    response.writeHead(200, { "content-type": "text/xml" }).end(xml);
    return true;
  }
}
