import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { type ClientRequest, createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import type { Clock } from "../../../../provider/primitives/clock";
import { onLoopback, type LoopbackServer } from "../../loopback";
import { VirtualClock } from "../time/virtual-clock";
import type { Gateway } from "./gateway";
import type { WireRequest } from "./wire";

/** Serves the gateway on a free port of 127.0.0.1. */
export async function listen(gateway: Gateway, clock: Clock): Promise<LoopbackServer> {
  const waiting = new Set<ServerResponse>();

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    response.once("close", () => waiting.delete(response));
    const startWaiting = () => response.closed || waiting.add(response);
    const { method = "GET", url: path = "/" } = request;
    const headers = request.headers as WireRequest["headers"];
    const reply = await gateway.serve({ method, path, headers, body: await buffer(request) }, async (milliseconds) => {
      startWaiting();
      await clock.sleep(milliseconds);
      waiting.delete(response);
    });
    if (reply === "unanswered") startWaiting();
    else if (reply === "dropped") response.destroy();
    else if (reply === "stalled") response.writeHead(200, { "content-length": 100 }).write("{");
    else {
      // The SDK sets its own clock by this header, and ours may be virtual.
      response.sendDate = false;
      response.writeHead(reply.statusCode, reply.headers).end(reply.body);
    }
  }

  // Closing an idle connection would race with its reuse, and drop a reply that no test asked to lose.
  const server = createServer({ keepAliveTimeout: 0 }, (request, response) => {
    answer(request, response).catch(() => response.destroy());
  });
  const { url, close } = await onLoopback(server);
  const release = clock instanceof VirtualClock ? holdForRequests(clock, new URL(url).host, waiting) : undefined;

  return {
    url,
    close() {
      release?.();
      return close();
    },
  };
}

/** Keeps time still while this process has a request to `host` under way, other than one that waits on purpose. */
function holdForRequests(clock: VirtualClock, host: string, waiting: Set<ServerResponse>): () => void {
  const open = new Set<ClientRequest>();
  const onStart = (message: unknown) => {
    const { request } = message as { request: ClientRequest };
    if (request.getHeader("host") !== host) return;
    open.add(request);
    request.once("close", () => open.delete(request));
  };
  subscribe("http.client.request.start", onStart);
  const release = clock.holdWhile(() => {
    const waitingPorts = new Set([...waiting].map(({ socket }) => socket?.remotePort));
    return [...open].some(({ socket }) => !waitingPorts.has(socket?.localPort ?? 0));
  });
  return () => {
    unsubscribe("http.client.request.start", onStart);
    release();
  };
}
