// What a plain `pulumi preview` says of a component. It puts the decision into words, and decides nothing.
import type { LifecycleCall } from "../lifecycle";
import { same, shorten, withAssetsAsHashes, type Author } from "../primitives";
import { hasMoved, isUnknown, type DecisionFacts, type Decision } from "./decision";
import { deleteKeysOf, isSameRequest } from "./deletes";
import { wasStarted } from "./interruptions";
import { oncePerKeyOf, shownValuesOf } from "./once-per";
import { describeRead } from "./preview-reads";
import { changedPaths, type Path } from "./property-paths";
import {
  lambdaFunctionOf,
  hasUnknown,
  NONCE,
  parseHistory,
  STACK,
  UNKNOWN,
  type DeploymentFacts,
  type Inputs,
  type Outputs,
} from "./protocol";
import { tryPreview, flagsFor, type Scope } from "./scope";
import { SKIP_VARIABLE } from "./skip-list";
import { withSecretsAt } from "./stored-state";

const MAX_CAUSES = 4;

/** Pulumi shows a message's first line in the resource's row. The result is empty if there is nothing to say. */
const joinLines = (lines: (string | false | undefined)[]): string => lines.filter(Boolean).join("\n");

function listOf(items: string[]): string {
  const unique = [...new Set(items)];
  const more = unique.length > MAX_CAUSES ? [`${unique.splice(MAX_CAUSES - 1).length} more`] : [];
  return new Intl.ListFormat("en-GB").format([...unique, ...more]);
}

/** A property's name for a message. It stops before a list's index, and before the keys inside a secret. */
export function propertyNameOf(path: Path, ...records: Inputs[]): string {
  if (path[0] === "oncePer" && records.some((it) => it.salt)) return "oncePer";
  const secrets = records.flatMap((it) => it.secretProperties ?? []);
  const index = path.findIndex((key) => /^\d+$/.test(key));
  const secretAbove = secrets.find((it) => same(it, path.slice(0, it.length)));
  return (secretAbove ?? (index > 0 ? path.slice(0, index) : path)).join(".") || "properties";
}

const ALREADY_STARTED =
  "An interrupted deployment has already started this. If that run succeeded, its result is used instead.";

/** A record's properties as they may be printed. */
function printableInput({ properties, secretProperties = [] }: Inputs, mark = "[secret]"): unknown {
  const mapLeaves = (value: unknown, map: (leaf: string | number) => unknown): unknown =>
    JSON.parse(JSON.stringify(value), (_, it: unknown) =>
      typeof it === "string" || typeof it === "number" ? map(it) : it,
    );
  const known = mapLeaves(properties, (it) => (it === UNKNOWN ? "[unknown]" : it));
  return withSecretsAt(known, secretProperties, (value) => mapLeaves(value, (it) => (it === "[unknown]" ? it : mark)));
}

/** What an operation does and where, as the words after "will". Undefined if it does nothing. */
function describeAction(scope: Scope, operation: LifecycleCall["operation"], record: Inputs, olds = record) {
  const { lifecycle, secrets, author } = scope;
  const ask = (input: unknown, previous: unknown, isQuiet: boolean) =>
    tryPreview(scope, () => lifecycle.preview?.[operation]?.(input, previous), isQuiet);
  const real = ask(record.properties, olds.properties, hasUnknown(record.properties));
  if (real === false || !(real ?? lifecycle[operation])) return undefined;

  // The old and new secrets are masked differently, so that the lifecycle still sees a changed secret as a change.
  const planned = ask(printableInput(record), printableInput(olds, "[previous secret]"), true);
  const parts = typeof planned === "string" ? { action: planned } : { ...(planned || undefined) };
  const { target } = record;
  const { action = `${operation} the ${lifecycle.type}`, role = target?.account, region = target?.region } = parts;
  const quote = (text: string, by: Author) => shorten(secrets.redact(text, by), 300);
  return quote(action, author) + (target ? ` (${quote([role, region].join(", "), "package")})` : "");
}

/**
 * Excluding the component's URN still runs its job, so the preview gives the URN that `--exclude` and `--target` need.
 */
function targetingAdviceOf({ urn, isNewAdvice }: Scope, news: Inputs): string | undefined {
  const { component, nonce, lambda } = news;
  if (!isNewAdvice("--exclude")) return undefined;
  const exclude = `To leave it for a later deployment, use exactly this flag: ${flagsFor("--exclude", [urn()])}`;
  // No `--target` is suggested: it would run the last release's task definition, and record this release as done.
  if (oncePerKeyOf(news) !== undefined) return exclude;
  const stack = hasUnknown(lambda?.stackId) ? [urn(STACK)] : [];
  const needs = [...(hasUnknown(nonce) ? [component, urn(NONCE)] : []), ...stack];
  const alone = needs.length
    ? `To run it alone: ${flagsFor("--target", [...needs, urn()])}`
    : "To run it alone, give that URN to --target.";
  return `${exclude}\n${alone}`;
}

/** A skipped create would leave no physical id, and a later delete must not guess one. */
export function refuseSkippedCreate(scope: Scope, news: Inputs): void {
  if (!scope.isSkipped || scope.hooks.history || !describeAction(scope, "create", news)) return;
  throw new Error(
    `${SKIP_VARIABLE} cannot skip the creation of this resource, since it would then have no id and no outputs. ` +
      `Take its name off that list. To leave it for a later deployment: ${flagsFor("--exclude", [scope.urn()])}`,
  );
}

const describeSkip = ({ hooks }: Scope, action: string, hasDeletion: boolean) =>
  joinLines([
    `will be skipped and recorded as done, because ${SKIP_VARIABLE} names it. It would ${action}`,
    hasDeletion && `The ${hooks.deleteArg ?? "delete"} of the old one will be skipped too.`,
  ]);

/** True if an update is sure to leave the outputs as they are. */
export function runsNothing(
  scope: Scope,
  olds: Inputs,
  news: Inputs,
  { operation, cause, changes }: Decision,
): boolean {
  const runs = operation === "create" || (operation && (!cause || describeAction(scope, operation, news, olds)));
  return !runs && (changes || olds.format === 2) && same(olds.secretProperties, news.secretProperties);
}

/** The engine checks a job under `--replace` as if it were new. `last`, which the nonce stores, tells the two apart. */
export async function describeCreate(
  scope: Scope,
  news: Inputs,
  { last, deleteBeforeReplace }: DeploymentFacts,
): Promise<string> {
  if (scope.lifecycle.readOnly) return joinLines(describeRead(scope, undefined, news));
  const action = describeAction(scope, "create", news);
  const isSame = last?.deleteKeys && isSameRequest(last.deleteKeys, await deleteKeysOf(scope, news));
  const mayDelete = last?.deleteKeys?.request !== undefined && (!isSame || deleteBeforeReplace);
  if (action && scope.isSkipped) return describeSkip(scope, action, Boolean(mayDelete));
  // Only the key of the old delete is known. The new job's delete describes it only if the keys match.
  const deletion = isSame || !scope.hooks.deleteKey ? describeAction(scope, "delete", news) : undefined;
  const isBegun = action && (await wasStarted(scope, "create", undefined, news, last));
  return joinLines([
    action && `${isBegun ? "may" : "will"} ${action}`,
    isBegun && ALREADY_STARTED,
    mayDelete &&
      `If this is a replacement, deleting the old one may ${deletion ?? `run its own ${scope.hooks.deleteArg ?? "delete"}`}`,
    action && targetingAdviceOf(scope, news),
  ]);
}

export async function describeChange(
  scope: Scope,
  id: string,
  olds: Outputs,
  news: Inputs,
  decision: Decision,
  facts: DeploymentFacts & DecisionFacts,
): Promise<string> {
  if (scope.lifecycle.readOnly) return joinLines(describeRead(scope, olds, news));
  const { operation, replaces, cause } = decision;
  const namesOf = (paths: Path[]) => paths.map((path) => propertyNameOf(path, olds, news));
  const changed = [...namesOf(decision.changed), ...(hasMoved(olds, news) ? ["the account or region"] : [])];
  const unknown = [...namesOf(decision.unknown), ...(isUnknown(news, "target") ? ["the account"] : [])];
  const because = {
    replaced: "it is replaced",
    changed: `${listOf(changed)} changed`,
    failed: "it failed in the last deployment",
    deleted: "an interrupted deployment has run its delete",
    unknown: `${listOf(unknown) || "the state of a resource that it refers to"} ${new Set(unknown).size > 1 ? "are" : "is"} not known yet`,
  }[cause ?? "unknown"];

  const will = cause ? "will" : "may";
  const action = operation && describeAction(scope, operation, news, olds);
  if (action && scope.isSkipped)
    return describeSkip(scope, action, replaces.length > 0 && !!describeAction(scope, "delete", olds));
  const isBegun = action && cause && (await wasStarted(scope, operation, replaces.length ? undefined : id, news, olds));
  const isFinishing = cause === "failed" && operation === "update";
  const lines = [
    isFinishing
      ? "will finish what failed in the last deployment"
      : action && `${isBegun ? "may" : will} ${action}, because ${because}`,
    isBegun && ALREADY_STARTED,
    // A delete that an interrupted deployment has begun is picked up, and not run again.
    replaces.length > 0 && (await describeDeletion(scope, olds, news, facts.wasDeleted ? "may" : will, facts)),
  ];
  if (lines.some(Boolean)) return joinLines([...lines, targetingAdviceOf(scope, news)]);
  const reason = whyNotRun(scope, olds, news, decision);
  if (reason) return `will not run: ${reason}`;

  const settings = {
    "the AWS settings": !same(olds.aws, news.aws),
    [olds.lambda && news.lambda ? "the function" : "mode"]: !same(lambdaFunctionOf(olds), lambdaFunctionOf(news)),
    customTimeouts: !same(olds.timeouts, news.timeouts),
    "which args are secrets": !same(olds.secretProperties, news.secretProperties),
    "where its code is": !same([olds.lifecycle, olds.__provider], [news.lifecycle, news.__provider]),
  };
  const args = changedPaths(withAssetsAsHashes(olds.properties), withAssetsAsHashes(news.properties)).map(
    ([key = "properties"]) => key,
  );
  const governance = olds.lambda && news.lambda ? changedPaths(olds.lambda.governance, news.lambda.governance) : [];
  const config = governance.flatMap(([key]) => (key ? [`custom-resources:${key}`] : []));
  const all = listOf([...args, ...config, ...Object.keys(settings).filter((key) => settings[key])]);
  // The child that owns the CloudFormation stack has no nonce. It stays silent, since the job describes the change.
  return joinLines([news.nonce && `will not run: only ${all || "the format of its state"} changed`]);
}

async function describeDeletion(scope: Scope, olds: Outputs, news: Inputs, will: string, facts: DeploymentFacts) {
  const deletion = describeAction(scope, "delete", olds);
  if (!deletion) return undefined;
  if (facts.deleteBeforeReplace) return `Before that, deleting the old one ${will} ${deletion}`;
  // The new physical id is not known yet, so two requests that contain the id must not compare as equal.
  const [old, next] = [await deleteKeysOf(scope, olds), await deleteKeysOf(scope, { ...news, physicalId: UNKNOWN })];
  // With `ignoreChanges` this is not certain, because a replacement also gets the ignored changes.
  if (isSameRequest(old, next) && !facts.ignoreChanges)
    return "Deleting the old one will run nothing, since the new one needs what that would remove.";
  const isCertain = scope.lifecycle.onMove === "create" && !hasUnknown(news.properties);
  return `Afterwards, deleting the old one ${isCertain ? will : "may"} ${deletion}, unless another resource in the stack still needs what that would remove`;
}

/** Why `oncePer` keeps a change from running, as the words after "will not run: ". Undefined if it plays no part. */
export function whyNotRun(
  scope: Scope,
  olds: Outputs,
  news: Inputs,
  { operation, done }: Decision,
): string | undefined {
  const [oldKey, key] = [olds, news].map(oncePerKeyOf);
  if (operation || key === undefined) return undefined;
  if (!done) return "oncePer was added, and its values count as done";
  if (oldKey === key && !done.ignoredChanges.length) return undefined;

  const values = shorten(JSON.stringify(shownValuesOf(news)), 300);
  const what = done.outcome === "succeeded" ? "ran" : `was ${done.outcome ?? ""}`;
  const ignoredChanges = listOf(done.ignoredChanges.map((path) => propertyNameOf(path, olds, news)));
  // The component's URN is included, because its replacement tells us that the job is replaced and was not deleted.
  const byHand = flagsFor("--target-replace", [news.component, scope.urn()]);
  return joinLines([
    `oncePer ${values} ${done.time ? `${what} at ${done.time}` : "is done"}`,
    ignoredChanges && `With oncePer, a change of ${ignoredChanges} does not run it.`,
    scope.isNewAdvice("--target-replace") &&
      `To run it anyway, finish this deployment and then run: pulumi up ${byHand}`,
  ]);
}

/**
 * `--target-replace` does not update the task definition, but `oncePer` may already have new values from the config.
 */
export function warnOfUndeployedValues({ log }: Scope, news: Inputs, { last }: DeploymentFacts): void {
  const key = oncePerKeyOf(news);
  const { done } = parseHistory(last?.history);
  if (key === undefined || key === UNKNOWN || !done.length || done.some(([it]) => it === key)) return;
  log.warn(
    "oncePer: these values are new, and will count as done. With --target-replace, the task definition stays as the " +
      "last `pulumi up` has left it. If that holds an earlier image, run a plain `pulumi up` instead.",
  );
}
