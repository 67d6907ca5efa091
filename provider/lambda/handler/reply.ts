import { request as http } from "node:http";
import { request as https } from "node:https";
import { printable, type Clock } from "../../primitives";
import { NEVER_CREATED, type Event } from "./event";

export const MAX_BYTES = 4096;
const TRIES = 10;

/** The outcome of a request. It is a failure if it has a `reason`. */
export interface Answer {
  id?: string;
  attributes?: Record<string, string>;
  noEcho?: boolean;
  reason?: string;
}

function serialise(event: Event, { id, attributes, noEcho, reason }: Answer): string {
  return JSON.stringify({
    Status: reason === undefined ? "SUCCESS" : "FAILED",
    Reason: reason,
    PhysicalResourceId: id ?? event.PhysicalResourceId ?? NEVER_CREATED,
    StackId: event.StackId,
    RequestId: event.RequestId,
    LogicalResourceId: event.LogicalResourceId,
    NoEcho: noEcho,
    Data: attributes,
  });
}

/** Why an answer cannot be sent, if it is too large. */
export function sizeProblemOf(event: Event, answer: Answer): string | undefined {
  const bytes = Buffer.byteLength(serialise(event, answer));
  if (bytes <= MAX_BYTES) return undefined;
  return (
    `The reply would be ${bytes} bytes, and CloudFormation takes ${MAX_BYTES}. ` +
    'Ask for less data (keys on a dictionary, outputPaths on an AWS call), or in Pulumi use mode "local".'
  );
}

/** Serialises any answer as a reply that CloudFormation accepts. */
export function replyOf(event: Event, answer: Answer): string {
  const reason = answer.reason ?? sizeProblemOf(event, answer);
  if (reason === undefined) return serialise(event, answer);

  const line = printable(reason)
    .replace(/[\t\u2028\u2029]/g, " ")
    .split("\n")
    .map((part) => part.trim())
    .filter(Boolean)
    .join(" | ");
  const characters = Array.from(line || "The lifecycle failed and gave no reason.");
  // An id of control characters grows sixfold in JSON, and would leave no room for a reason.
  const id = sizeProblemOf(event, { id: answer.id, reason: " ".repeat(200) }) ? undefined : answer.id;
  // A long reason is cut in the middle, because its start names the cause and its end has the last lines of any log.
  for (let keep = Math.min(characters.length, MAX_BYTES); ; keep = Math.floor(keep * 0.95)) {
    const [head, tail] = [characters.slice(0, keep / 2), characters.slice(characters.length - keep / 2)];
    const failure = { id, reason: (keep === characters.length ? characters : [...head, " … ", ...tail]).join("") };
    if (!keep || !sizeProblemOf(event, failure)) return serialise(event, failure);
  }
}

function put(url: string, body: string, timeout: number): Promise<number> {
  // The signature covers the path and query as they were given, and a parsed URL would normalise them.
  const path = url.replace(/^\w+:\/\/[^/?]*\/?/, "/");
  const headers = { "content-type": "", "content-length": Buffer.byteLength(body) };
  return new Promise((resolve) => {
    const options = { method: "PUT", path, headers, signal: AbortSignal.timeout(timeout) };
    (url.startsWith("https:") ? https : http)(url, options, (response) => resolve(response.resume().statusCode ?? 0))
      .on("error", () => resolve(0))
      .end(body);
  });
}

/** Sends a reply, and throws when it was not accepted. No error quotes the URL, which is a credential. */
export async function send({ ResponseURL }: Event, reply: string, clock: Clock, deadline: number): Promise<void> {
  for (let tries = 1; ; tries++) {
    const timeout = Math.max(200, Math.min(5000, Math.floor((deadline - clock.now()) / 2)));
    const status = await put(ResponseURL, reply, timeout);
    if (status >= 200 && status < 300) return;
    const pause = Math.min(50 * 2 ** tries, 10_000);
    if (tries === TRIES || clock.now() + pause >= deadline) {
      throw new Error(`CloudFormation did not accept the reply: ${status ? `HTTP ${status}` : "no answer"}.`);
    }
    await clock.sleep(pause);
  }
}
