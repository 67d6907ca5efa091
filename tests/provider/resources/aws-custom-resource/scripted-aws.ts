import { Readable } from "node:stream";
import type { HttpRequest } from "@smithy/types";
import { xmlOf } from "../../../../sdk/testing/xml";

export interface Reply {
  status?: number;
  headers?: Record<string, string>;
  /** An object is sent as JSON. */
  body?: string | object;
  /** What the connection fails with, in place of any reply. */
  error?: Error;
}

export interface Sent {
  /** The operation, or for a REST API its method and path. */
  action: string;
  body: string;
  query: Record<string, unknown>;
  accessKeyId: string | undefined;
  region: string | undefined;
}

/** A successful reply of a service that speaks XML. */
export const xml = (action: string, result: object): Reply => ({
  body: xmlOf({ [`${action}Response`]: { [`${action}Result`]: result } }),
});

export const xmlError = (Code: string, status = 400, Message = "as scripted"): Reply => ({
  status,
  body: xmlOf({ ErrorResponse: { Error: { Code, Message } } }),
});

/** Any service, as the real SDK sees it on the wire, with the replies that a test gives. */
export class ScriptedAws {
  readonly sent: Sent[] = [];
  private readonly replies = new Map<string, Reply[]>();

  /** The last reply is repeated. An action with none gets an empty success. */
  reply(action: string, ...replies: Reply[]): void {
    this.replies.set(action, replies);
  }

  count(action: string): number {
    return this.sent.filter((it) => it.action === action).length;
  }

  readonly requestHandler = {
    handle: async (request: HttpRequest) => {
      const { status = 200, headers = {}, body = "", error } = this.answer(request);
      if (error) throw error;
      const bytes = Buffer.from(typeof body === "string" ? body : JSON.stringify(body));
      const stream = Readable.from([bytes], { objectMode: false });
      return { response: { statusCode: status, headers, body: stream } };
    },
  };

  private answer({ method, path, headers, query = {}, body: raw }: HttpRequest): Reply {
    const body = typeof raw === "string" ? raw : new TextDecoder().decode(raw);
    const named = headers["x-amz-target"]?.split(".").pop() ?? /(?:^|&)Action=(\w+)/.exec(body)?.[1];
    const action = named ?? `${method} ${path}`;
    if (action === "GetCallerIdentity") return xml(action, { Account: "111122223333" });
    const [, accessKeyId, region] = /Credential=(\w+)\/\d+\/([\w-]+)/.exec(headers.authorization ?? "") ?? [];
    this.sent.push({ action, body, query, accessKeyId, region });
    const queue = this.replies.get(action) ?? [];
    return (queue.length > 1 ? queue.shift() : queue[0]) ?? {};
  }
}
