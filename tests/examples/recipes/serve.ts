import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import type { WireReply, WireRequest } from "../../support/local-aws/gateway/wire";
import { onLoopback, type LoopbackServer } from "../../support/loopback";

/** Answers on a free port of 127.0.0.1. No reply resets the connection. */
export function serve(answer: (request: WireRequest) => Promise<WireReply | undefined>): Promise<LoopbackServer> {
  const server = createServer(async (request, response) => {
    const { method = "GET", url: path = "/" } = request;
    const headers = request.headers as WireRequest["headers"];
    const reply = await answer({ method, path, headers, body: await buffer(request) });
    if (!reply) response.destroy();
    else response.writeHead(reply.statusCode, { ...reply.headers, connection: "close" }).end(reply.body);
  });
  return onLoopback(server);
}
