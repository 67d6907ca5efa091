// Turns a lifecycle's result into an answer, for a resource in a user's template or in a component's stack.
import { splitSecrets, type AnyLifecycle, type JsonResult } from "../../lifecycle";
import { shorten, type JsonObject } from "../../primitives";
import { encode, RESPONSE_ATTRIBUTE, type ComponentResponse } from "./component-protocol";
import type { Event, Operation } from "./event";
import type { EventContext } from "./event-context";
import { MAX_BYTES, sizeProblemOf, type Answer } from "./reply";
import { attributesOf } from "./template-properties";

/** Truncates the data until the answer fits CloudFormation's limit, if the lifecycle allows that. */
function fitIntoReply(
  lifecycle: AnyLifecycle,
  { event }: EventContext,
  data: JsonObject,
  answerWith: (data: JsonObject) => Answer,
): Answer {
  const whole = answerWith(data);
  if (!lifecycle.truncate || !sizeProblemOf(event, whole)) return whole;
  console.warn("The data is too long for CloudFormation's reply, so some of it is left out.");
  const most = lifecycle.truncate(data, MAX_BYTES) as JsonObject;
  for (let length = MAX_BYTES; length >= 0; length -= 64) {
    const answer = answerWith(lifecycle.truncate(most, length) as JsonObject);
    if (!sizeProblemOf(event, answer)) return answer;
  }
  return whole;
}

export function templateAnswer(
  lifecycle: AnyLifecycle,
  eventContext: EventContext,
  work: Operation,
  done: JsonResult,
): Answer {
  const { event, secrets } = eventContext;
  const { call, keepsId } = work;
  if (call.operation === "delete") return { reason: done.failure };
  if (!keepsId && secrets.areIn(done.id)) {
    return {
      reason: `The work was done, but ${lifecycle.type} returned an id that holds a secret. Ids are public, so return another.`,
    };
  }
  const newId = done.id ?? (call.operation === "create" ? call.resourceId : undefined);
  const id = (keepsId ? undefined : newId) ?? call.id ?? call.resourceId;
  const noEcho = Object.keys(splitSecrets(done, secrets).secrets).length > 0;
  const answer = fitIntoReply(lifecycle, eventContext, done.data ?? {}, (data) => ({
    id,
    attributes: attributesOf(lifecycle, data, { id, template: event.ResourceProperties }),
    noEcho,
  }));
  const reason = done.failure ?? sizeProblemOf(event, answer);
  // A failure keeps its id, so that the Delete that follows a failed Create finds what was made.
  return reason ? { id, reason } : answer;
}

export const wrapComponentResponse = (event: Event, response: ComponentResponse): Answer => ({
  id: event.LogicalResourceId,
  attributes: { [RESPONSE_ATTRIBUTE]: encode(response) },
});

export function componentAnswer(lifecycle: AnyLifecycle, eventContext: EventContext, done: JsonResult): Answer {
  const { event, warnings } = eventContext;
  const answer = (response: ComponentResponse) => wrapComponentResponse(event, response);
  const { data, secrets } = splitSecrets(done, eventContext.secrets);
  const withheld = Object.keys(secrets).length > 0;
  const secretId = eventContext.secrets.areIn(done.id);
  const id = secretId ? undefined : done.id;
  if (secretId || (withheld && !lifecycle.fetchSecrets)) {
    const undeliverable =
      'The result holds a secret, and a CloudFormation stack\'s outputs are not private. Use mode "local".';
    return answer({ id, undeliverable });
  }
  const failure = done.failure && shorten(eventContext.secrets.redact(done.failure), 1000);
  const response = { id, data: done.data && data, withheld, failure };
  const withWarnings = fitIntoReply(lifecycle, eventContext, data, (part) =>
    answer({ ...response, data: done.data && part, warnings }),
  );
  if (!sizeProblemOf(event, withWarnings)) return withWarnings;
  const undeliverable = sizeProblemOf(event, answer(response));
  return answer(undeliverable ? { id, undeliverable } : response);
}

/**
 * Turns a failure during a rollback into a success, because it would leave the stack in UPDATE_ROLLBACK_FAILED. The
 * answer has the id from before the update, or the clean-up would delete that resource and keep its replacement.
 */
export function succeedInRollback(
  lifecycle: AnyLifecycle | undefined,
  { event }: EventContext,
  earlierId?: string,
): Answer {
  const id = earlierId ?? event.PhysicalResourceId ?? event.LogicalResourceId;
  // A read gives no attributes. A missing one fails the resource that uses it, whereas an empty one would be deployed.
  if (!lifecycle || lifecycle.readOnly) return { id };
  try {
    const answer = { id, attributes: attributesOf(lifecycle, {}, { id, template: event.ResourceProperties }) };
    return sizeProblemOf(event, answer) ? { id } : answer;
  } catch {
    return { id };
  }
}
