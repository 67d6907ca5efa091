// Timeouts for every call. The SDK's own timeouts stop once a reply's headers arrive, so this file also times its body.
import type { IncomingMessage } from "node:http";

/** Without these, the SDK waits a quarter of an hour for an endpoint that never answers. */
export const TIMEOUTS = { connectionTimeout: 5000, requestTimeout: 15_000, throwOnRequestTimeout: true };

/** For a call that AWS answers only when its work is done, as when it invokes a function. */
export const LONG_CALL_MS = 900_000;

/** A body has stalled when less than this arrives within the request's timeout. */
const MIN_BYTES = 1024;

interface Reply {
  headers: Partial<Record<string, string>>;
  body?: Partial<IncomingMessage>;
}

/** The part of an SDK request handler that is used here. */
export interface RequestHandler {
  handle(request: { method: string }, options?: object): Promise<{ response: Reply }>;
  httpHandlerConfigs?(): { requestTimeout?: number };
}

/** An event stream may be quiet for minutes, and S3 sends only spaces while it copies or assembles an object. */
const mayStayQuiet = (method: string, { headers }: Reply) =>
  headers["content-type"] === "application/vnd.amazon.eventstream" ||
  (method !== "GET" && "x-amz-id-2" in headers && !headers["content-length"]);

function destroyIfStalled(body: Partial<IncomingMessage>, milliseconds: number, minBytes: number): void {
  const bytesRead = () => body.socket?.bytesRead ?? 0;
  let before = bytesRead();
  const timer = setInterval(() => {
    const arrived = bytesRead() - before;
    before += arrived;
    if (body.complete) clearInterval(timer);
    // Bytes that wait in the buffer mean a slow reader, and not a slow reply.
    else if (arrived < minBytes && !body.readableLength) {
      // Without a listener, the error would crash the process. A caller who has not begun to read gets it when it does.
      body.on?.("error", () => undefined);
      body.destroy?.(Object.assign(new Error("the reply stalled half-way"), { name: "TimeoutError" }));
    }
  }, milliseconds).unref();
  body.once?.("close", () => clearInterval(timer));
}

/** Wraps a request handler, so that a call fails with a timeout when the body of its reply stalls. */
export function withBodyTimeout(handler: RequestHandler): RequestHandler {
  const handle: RequestHandler["handle"] = async (request, options) => {
    const reply = await handler.handle(request, options);
    const { body } = reply.response;
    const { requestTimeout = TIMEOUTS.requestTimeout } = handler.httpHandlerConfigs?.() ?? {};
    if (!body?.once || body.complete) return reply;
    if (mayStayQuiet(request.method, reply.response)) destroyIfStalled(body, LONG_CALL_MS, 1);
    else destroyIfStalled(body, requestTimeout, MIN_BYTES);
    return reply;
  };
  return Object.assign(Object.create(handler) as RequestHandler, { handle });
}
