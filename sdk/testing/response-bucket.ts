import { randomUUID } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Duplex } from "node:stream";
import type { Put } from "./reply-rules";

// Each escape changes if a handler decodes the URL, encodes it again or rebuilds its query.
const KEY = "arn%3Aaws%3Acloudformation%7CResource";
const SIGNATURE = "X-Amz-Credential=test%2Fs3%2Faws4_request&X-Amz-Expires=7200&X-Amz-Signature=a%2Bb%20c%7E%3d";

interface ResponseUrl {
  path: string;
  failuresLeft: number;
  puts: Put[];
}

/** The S3 bucket behind the ResponseURLs. It records what arrives, for the reply rules to check. */
export class ResponseBucket {
  private readonly urls = new Map<string, ResponseUrl>();
  private readonly latestPuts = new WeakMap<Duplex, Put>();

  /** Returns a new signed path for a ResponseURL, and the list in which the requests to it are recorded. */
  open(failedPuts: number): { path: string; puts: readonly Put[] } {
    const id = randomUUID();
    const url = { path: `/driver/response/${id}/${KEY}?${SIGNATURE}`, failuresLeft: failedPuts, puts: [] };
    this.urls.set(id, url);
    return url;
  }

  receive(id: string, request: IncomingMessage, response: ServerResponse): void {
    const url = this.urls.get(id);
    if (!url) {
      response.writeHead(403).end();
      return;
    }
    const put: Put = {
      method: request.method,
      exactUrl: request.url === url.path,
      contentType: request.headers["content-type"],
      contentLength: request.headers["content-length"],
      body: Buffer.alloc(0),
      overran: false,
      accepted: false,
    };
    url.puts.push(put);
    this.latestPuts.set(request.socket, put);
    request.on("data", (chunk: Buffer) => (put.body = Buffer.concat([put.body, chunk])));
    request.on("end", () => {
      const signed = put.method === "PUT" && put.exactUrl && !put.contentType;
      put.accepted = signed && url.failuresLeft-- <= 0;
      response.writeHead(put.accepted ? 200 : signed ? 503 : 403).end();
    });
  }

  /** Records that extra bytes followed a reply, as they do when its Content-Length counts characters. */
  recordExtraBytes(socket: Duplex): void {
    const put = this.latestPuts.get(socket);
    if (put) put.overran = true;
  }
}
