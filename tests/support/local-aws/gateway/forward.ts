import { once } from "node:events";
import { type IncomingMessage, request as httpRequest } from "node:http";
import { buffer } from "node:stream/consumers";
import type { WireReply, WireRequest } from "./wire";

const PER_HOP = ["host", "connection", "keep-alive", "expect", "transfer-encoding"];

function endToEnd(headers: object): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => !PER_HOP.includes(name)));
}

export function loopbackOnly(url: string): URL {
  const parsed = new URL(url);
  if (parsed.protocol === "http:" && ["127.0.0.1", "localhost", "[::1]"].includes(parsed.hostname)) return parsed;
  throw new Error(`The local AWS forwards only to http on the loopback interface, not to ${url}.`);
}

export async function forward(to: URL, request: WireRequest, account: string): Promise<WireReply> {
  const headers = endToEnd(request.headers);
  // ministack knows none of our keys, but takes a 12-digit key for that account.
  if (headers.authorization) headers.authorization = headers.authorization.replace(/(?<=Credential=)[^/]*/, account);
  const outgoing = httpRequest(to, { method: request.method, path: request.path, headers, agent: false });
  const [response] = (await once(outgoing.end(request.body), "response")) as [IncomingMessage];
  return { statusCode: response.statusCode ?? 502, headers: endToEnd(response.headers), body: await buffer(response) };
}
