import { Readable } from "node:stream";
import type { HttpRequest, HttpResponse } from "@smithy/types";
import type { Clock } from "../../../../provider/primitives/clock";
import { VirtualClock } from "../time/virtual-clock";
import type { Gateway } from "./gateway";
import type { WireRequest } from "./wire";

/** An SDK request handler that reaches the gateway with no socket, and fails as Node's handler does. */
export function requestHandlerFor(gateway: Gateway, clock: Clock) {
  // Only a forwarded request outlasts a turn of the event loop while it works.
  let working = 0;
  if (clock instanceof VirtualClock) clock.holdWhile(() => working > 0);

  async function sleep(milliseconds: number): Promise<void> {
    working--;
    await clock.sleep(milliseconds);
    working++;
  }

  return {
    handle(request: HttpRequest, options: { abortSignal?: unknown } = {}): Promise<{ response: HttpResponse }> {
      const signal = options.abortSignal as AbortSignal | undefined;
      let abort: () => void;
      return new Promise<{ response: HttpResponse }>((resolve, reject) => {
        abort = () =>
          reject(Object.assign(new Error("Request aborted", { cause: signal?.reason }), { name: "AbortError" }));
        if (signal?.aborted) return abort();
        signal?.addEventListener("abort", abort);
        working++;
        gateway
          .serve(toWire(request), sleep)
          .finally(() => working--)
          .then((reply) => {
            if (reply === "dropped") reject(connectionReset());
            else if (reply === "stalled") reject(new Error("Only a LocalAws with a socket can stall a reply."));
            else if (reply !== "unanswered") resolve({ response: { ...reply, body: Readable.from(reply.body) } });
          }, reject);
      }).finally(() => signal?.removeEventListener("abort", abort));
    },
    updateHttpClientConfig() {},
    httpHandlerConfigs: () => ({}),
  };
}

function connectionReset(): Error {
  return Object.assign(new Error("socket hang up"), { name: "TimeoutError", code: "ECONNRESET" });
}

function toWire({ method, path, query = {}, headers, body }: HttpRequest): WireRequest {
  const search = Object.entries(query)
    .flatMap(([name, values]) => [values].flat().map((value) => `${name}=${encodeURIComponent(value ?? "")}`))
    .join("&");
  return {
    method,
    path: search ? `${path}?${search}` : path,
    headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value])),
    body: ArrayBuffer.isView(body)
      ? Buffer.from(body.buffer, body.byteOffset, body.byteLength)
      : Buffer.from(body ?? ""),
  };
}
