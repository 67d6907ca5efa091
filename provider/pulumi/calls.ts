// Makes a lifecycle's call. Its ids come from the state alone, so that a retry finds what an earlier try has begun.
import { randomUUID } from "node:crypto";
import { canUpdate, keyOfRunArg, ownPropertiesOf, replacementKeyOf, resourceIdOf } from "../lifecycle";
import type { LifecycleCall } from "../lifecycle";
import { digest, mapEntries } from "../primitives";
import { runKeyOf } from "./changes";
import { deleteKeysOf } from "./deletes";
import { createsPerRelease, lifecycleInputOf, oncePerKeyOf } from "./once-per";
import { labelOf, NONCE_MARK, parseAttempts, parseUrn, type Inputs, type Outputs } from "./protocol";
import type { Scope } from "./scope";

/** The label that the nonce was created with. Ids use it, so that a rename between two attempts does not change them. */
const firstLabelOf = ({ nonce = "", component }: Inputs) => /^(.*)\/[^/]*$/s.exec(nonce)?.[1] ?? labelOf(component);

function componentIdOf(record: Inputs): string {
  const { project, type } = parseUrn(record.component);
  return digest(project, type, firstLabelOf(record));
}

/** Tags that name the project, the stack and the component, within AWS's limits on a tag's characters and length. */
function originTagsOf({ component }: Inputs): Record<string, string> {
  const { project, stack, name } = parseUrn(component);
  return mapEntries({ project, stack, component: name }, (key, value) => [
    `pulumi:${key}`,
    value.replace(/[^\p{L}\p{Z}\p{N}_.:/=+@-]|[^\0-\uffff]/gu, "_").slice(0, 256),
  ]);
}

/** What tells a new resource from the component's others. One that is kept beside its predecessor never shares an id. */
function identityOfNew(scope: Scope, news: Inputs, { revision }: Partial<Outputs>): unknown {
  if (createsPerRelease(scope, news)) return [oncePerKeyOf(news), revision];
  const key = replacementKeyOf(scope.lifecycle, ownPropertiesOf(news.properties));
  const hasTriggers = news.properties[keyOfRunArg("triggers", news.lifecycle)] !== undefined;
  return hasTriggers && !canUpdate(scope, news.properties) ? [key, revision] : key;
}

/** @param olds The state before the operation. The change's id comes from its revision, so retries share one id. */
export function callOf(
  scope: Scope,
  operation: LifecycleCall["operation"],
  news: Inputs,
  olds: Partial<Outputs> = {},
): LifecycleCall {
  const { hooks, memory } = scope;
  const { nonce = randomUUID(), target, image } = news;
  const newId = () => resourceIdOf(firstLabelOf(news), nonce, identityOfNew(scope, news, olds), target);
  const { resourceId = newId(), physicalId: id } = operation === "create" ? {} : olds;
  const records = [news, ...(olds.component ? [olds as Outputs] : [])];
  const last = olds.data ?? (!olds.revision && nonce.endsWith(NONCE_MARK) ? undefined : {});
  const attempts = memory.attempts ?? parseAttempts(memory.facts?.attempts);
  const attempted = [...records, ...attempts.map(({ inputs }) => inputs)];
  // A delete is not told of the attempts, and a shared function may be of a release that puts its tasks in no list.
  const isKnown = operation !== "delete" && !attempted.some((it) => it.lambda?.serviceToken);
  const properties = attempted.map((it) => it.properties);
  return {
    operation,
    input: lifecycleInputOf(scope, news),
    id,
    resourceId,
    // Values that stand for an image are another change with another image. An earlier release's run knew no image.
    changeId: digest(resourceId, olds.revision, operation, ...(olds.fingerprint && image?.isNamed ? [image.id] : [])),
    attemptId: randomUUID(),
    componentIds: news.nonce ? [...new Set(records.map(componentIdOf))] : undefined,
    originTags: hooks.startsRuns ? originTagsOf(news) : undefined,
    earlierRuns: isKnown ? hooks.earlierRunsOf?.(last as never, properties) : undefined,
  };
}

/** The same for all calls that would do the same work. A CloudFormation stack keeps it beside its last call's result. */
export async function workKeyOf(
  scope: Scope,
  record: Outputs,
  { operation, changeId }: LifecycleCall,
): Promise<string> {
  if (operation === "delete") return `${(await deleteKeysOf(scope, record)).request ?? ""}-${changeId}`;
  if (createsPerRelease(scope, record)) return changeId;
  return digest(
    changeId,
    await runKeyOf(scope, record.lifecycle.file ? record.properties : lifecycleInputOf(scope, record)),
  );
}
