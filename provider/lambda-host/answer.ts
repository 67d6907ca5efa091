// What finished work comes to, for a template's resource and for a component's.
import { partition, type Done } from "../lifecycle/call";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { encode, RESPONSE_ATTRIBUTE, type Response } from "./component-protocol";
import type { Delivery } from "./delivery";
import type { Work } from "./event";
import { oversize, type Answer } from "./reply";
import { attributesOf } from "./template-properties";

export function templateAnswer(lifecycle: AnyLifecycle, { event, secrets }: Delivery, work: Work, done: Done): Answer {
  const { call, keepsId } = work;
  if (call.operation === "delete") return {};
  if (!keepsId && secrets.areIn(done.id)) {
    return { reason: `The work was done, but ${lifecycle.type} returned an id that holds a secret. Ids are public.` };
  }
  const newId = done.id ?? (call.operation === "create" ? call.resourceId : undefined);
  const id = (keepsId ? undefined : newId) ?? call.id ?? call.resourceId;
  const attributes = attributesOf(lifecycle, done.data ?? {}, { id, template: event.ResourceProperties });
  const answer = { id, attributes, noEcho: Object.keys(partition(done, secrets).secrets).length > 0 };
  const reason = oversize(event, answer);
  // With its id, so that the Delete that follows a failed Create finds what was made.
  return reason ? { id, reason } : answer;
}

export function componentAnswer(lifecycle: AnyLifecycle, delivery: Delivery, done: Done): Answer {
  const { event, warnings } = delivery;
  const answer = (response: Response) => ({
    id: event.LogicalResourceId,
    attributes: { [RESPONSE_ATTRIBUTE]: encode(response) },
  });
  const { data, secrets } = partition(done, delivery.secrets);
  const withheld = Object.keys(secrets).length > 0;
  const secretId = delivery.secrets.areIn(done.id);
  const id = secretId ? undefined : done.id;
  if (secretId || (withheld && !lifecycle.fetchSecrets)) {
    const undeliverable = 'The result holds a secret, and a stack\'s outputs are not private. Use mode "local".';
    return answer({ id, undeliverable });
  }
  const response = { id, data: done.data && data, withheld };
  const withWarnings = answer({ ...response, warnings });
  if (!oversize(event, withWarnings)) return withWarnings;
  const undeliverable = oversize(event, answer(response));
  return answer(undeliverable ? { id, undeliverable } : response);
}

/**
 * A failure in a rollback, turned into a success: it would leave the stack in UPDATE_ROLLBACK_FAILED. The id is the one
 * from before the update, or the clean-up would delete that resource and keep its replacement.
 */
export function excuse(lifecycle: AnyLifecycle | undefined, { event }: Delivery, earlierId?: string): Answer {
  const id = earlierId ?? event.PhysicalResourceId ?? event.LogicalResourceId;
  // An attribute that is absent fails whatever reads it, where an empty one would be deployed.
  if (!lifecycle || lifecycle.readOnly) return { id };
  try {
    const answer = { id, attributes: attributesOf(lifecycle, {}, { id, template: event.ResourceProperties }) };
    return oversize(event, answer) ? { id } : answer;
  } catch {
    return { id };
  }
}
