import { isDeepStrictEqual } from "node:util";
import { isObject } from "../../provider/primitives";
import type { Answer, CustomResourceEvent } from "./results";

const MAX_REPLY_BYTES = 4096;
const MAX_ID_BYTES = 1024;

/** A request to a ResponseURL, as it came over the wire. */
export interface Put {
  method: string | undefined;
  exactUrl: boolean;
  contentType: string | undefined;
  contentLength: string | undefined;
  body: Buffer;
  /** More bytes followed than Content-Length announced. */
  overran: boolean;
  accepted: boolean;
}

/** The one answer that CloudFormation would read, or the rule that was broken. */
export type Verdict = { answer: Answer } | { broken: string };

/** Checks every request that reached one event's ResponseURL against CloudFormation's rules. */
export function verdictOf(puts: readonly Put[], event: CustomResourceEvent): Verdict {
  const answers: Answer[] = [];
  for (const put of puts) {
    const verdict = verdictOfOne(put, event);
    if ("broken" in verdict) return verdict;
    if (put.accepted) answers.push(verdict.answer);
  }
  const [answer] = answers;
  if (!answer) {
    const cause = puts.length > 0 ? "the ResponseURL answered 503 and the handler gave up" : "the handler sent none";
    return { broken: `Every event must get a reply, but ${cause}. The stack would wait for an hour` };
  }
  const differing = (["status", "physicalId", "data"] as const).find((field) =>
    answers.some((other) => !isDeepStrictEqual(other[field], answer[field])),
  );
  return differing
    ? { broken: `A repeated reply must give the same answer, but its ${differing} differs` }
    : { answer };
}

function verdictOfOne(put: Put, event: CustomResourceEvent): Verdict {
  const brokenInTransport = problemInRequest(put);
  if (brokenInTransport) return { broken: brokenInTransport };

  let reply: unknown;
  try {
    reply = JSON.parse(new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(put.body));
  } catch (error) {
    return { broken: `The reply must be valid ${error instanceof SyntaxError ? "JSON" : "UTF-8"}` };
  }
  if (!isObject(reply)) return { broken: "The reply must be a JSON object" };

  const broken = problemInIds(reply, event) ?? problemInStatus(reply) ?? problemInData(reply);
  if (broken) return { broken };
  return {
    answer: {
      status: reply.Status as Answer["status"],
      reason: (reply.Reason ?? undefined) as Answer["reason"],
      physicalId: reply.PhysicalResourceId as string,
      data: (reply.Data ?? {}) as Answer["data"],
      noEcho: reply.NoEcho === true,
    },
  };
}

function problemInRequest({ method, exactUrl, contentType, contentLength, body, overran }: Put): string | undefined {
  if (method !== "PUT") return `The reply must be a PUT, not a ${String(method)}`;
  if (!exactUrl) return "The reply must go to the ResponseURL exactly as given, query and percent-escapes included";
  if (contentType) return `The reply's content type must be empty, not ${contentType}`;
  if (overran || Number(contentLength) !== body.length) return "Content-Length must give the reply's length in bytes";
  if (body.length > MAX_REPLY_BYTES) return `The reply must be at most ${MAX_REPLY_BYTES} bytes, not ${body.length}`;
  return undefined;
}

function problemInIds(reply: Record<string, unknown>, event: CustomResourceEvent): string | undefined {
  const lost = (["StackId", "RequestId", "LogicalResourceId"] as const).find(
    (field) => !isDeepStrictEqual(reply[field], event[field]),
  );
  if (lost) return `The reply must echo the event's ${lost}`;

  const id = reply.PhysicalResourceId;
  if (typeof id !== "string" || id === "") return "PhysicalResourceId must be a non-empty string, on FAILED too";
  const bytes = Buffer.byteLength(id);
  if (bytes > MAX_ID_BYTES) return `PhysicalResourceId must be at most ${MAX_ID_BYTES} bytes, not ${bytes}`;
  if (event.RequestType === "Delete" && event.PhysicalResourceId && id !== event.PhysicalResourceId) {
    return `A Delete must keep the PhysicalResourceId, but "${event.PhysicalResourceId}" became "${id}"`;
  }
  return undefined;
}

function problemInStatus({ Status, Reason }: Record<string, unknown>): string | undefined {
  if (Status !== "SUCCESS" && Status !== "FAILED") return 'Status must be "SUCCESS" or "FAILED"';
  const reason = Reason ?? "";
  if (typeof reason !== "string") return "Reason must be a string";
  if (Status === "FAILED" && reason === "") return "A FAILED reply must give a Reason";
  if (/\p{Cc}/u.test(reason)) return "Reason must hold no control characters, not even a line break";
  if (/\p{Cs}/u.test(reason)) return "Reason must hold whole characters, not half a surrogate pair";
  return undefined;
}

function problemInData({ Data, NoEcho }: Record<string, unknown>): string | undefined {
  if (typeof (NoEcho ?? false) !== "boolean") return "NoEcho must be a boolean";
  const data = Data ?? {};
  if (!isObject(data)) return "Data must be an object of flat strings";
  const key = Object.keys(data).find((each) => typeof data[each] !== "string");
  return key === undefined ? undefined : `Data must hold flat strings, but "${key}" is not a string`;
}
