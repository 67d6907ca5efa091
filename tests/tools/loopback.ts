import { once } from "node:events";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";

export interface LoopbackServer {
  url: string;
  close(): Promise<void>;
}

/** An endpoint that refuses every call, for a process that must have one so that the SDK does not look for AWS. */
export async function startDeadEnd(): Promise<LoopbackServer> {
  const server = createServer((_, response) => {
    const error = { __type: "NoLocalAws", message: "This test named no endpoint for this call." };
    response.writeHead(400, { "content-type": "application/x-amz-json-1.1" }).end(JSON.stringify(error));
  });
  return { url: `http://127.0.0.1:${await listen(server.unref())}`, close: () => close(server) };
}

/** A port that was free a moment ago, for a server that cannot be given port 0. */
export async function freePort(): Promise<number> {
  const server = createServer();
  const port = await listen(server);
  await close(server);
  return port;
}

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}

function close(server: Server): Promise<void> {
  return new Promise((resolve) => server.close(() => resolve()).closeAllConnections());
}
