import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import type { WireReply, WireRequest } from "../../local-aws/gateway/wire";
import type { LoopbackServer } from "../../tools/loopback";

/** Answers on a free port of 127.0.0.1. No reply resets the connection. */
export async function serve(answer: (request: WireRequest) => Promise<WireReply | undefined>): Promise<LoopbackServer> {
  const server = createServer(async (request, response) => {
    const { method = "GET", url: path = "/" } = request;
    const headers = request.headers as WireRequest["headers"];
    const reply = await answer({ method, path, headers, body: await buffer(request) });
    if (!reply) response.destroy();
    else response.writeHead(reply.statusCode, { ...reply.headers, connection: "close" }).end(reply.body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}
