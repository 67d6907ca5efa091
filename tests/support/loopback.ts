import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";

export interface LoopbackServer {
  url: string;
  close(): Promise<void>;
}

/** Has a server listen on a free port of 127.0.0.1. Closing it also ends its connections. */
export async function onLoopback(server: Server): Promise<LoopbackServer> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
  };
}

/** An endpoint that refuses every call, for a process that must have one so that the SDK does not look for AWS. */
export function startDeadEnd(): Promise<LoopbackServer> {
  const server = createServer((_, response) => {
    const error = { __type: "NoLocalAws", message: "This test named no endpoint for this call." };
    response.writeHead(400, { "content-type": "application/x-amz-json-1.1" }).end(JSON.stringify(error));
  });
  return onLoopback(server.unref());
}

/** A port that was free a moment ago, for a server that cannot be given port 0. */
export async function freePort(): Promise<number> {
  const { url, close } = await onLoopback(createServer());
  await close();
  return Number(new URL(url).port);
}
