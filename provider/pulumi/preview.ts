// What a plain `pulumi preview` says of a job. It puts the plan into words, and decides nothing.
import { isSameRequest, keyOfRunArg, ownPropertiesOf, runArgAt, type LifecycleCall } from "../lifecycle";
import { mapEntries, same, shorten, withAssetsAsHashes, type Author } from "../primitives";
import { assignmentOf, uniqueNameOf, VARIABLES } from "./answers";
import { hasMoved, isUnknown } from "./changes";
import { CAUSES, operationOf } from "./decision";
import { deleteKeysOf } from "./deletes";
import { oncePerKeyOf, shownValuesOf } from "./once-per";
import type { Plan } from "./plan";
import { changedPaths, type Path } from "./property-paths";
import { lambdaFunctionOf, hasUnknown, UNKNOWN, type Inputs, type Outputs } from "./protocol";
import { tryPreview, type Scope } from "./scope";
import { withSecretsAt } from "./stored-state";

const MAX_CAUSES = 4;

/** Pulumi shows a message's first line in the resource's row. The result is empty if there is nothing to say. */
const joinLines = (lines: (string | false | undefined)[]): string => lines.filter(Boolean).join("\n");

function listOf(items: string[]): string {
  const unique = [...new Set(items)];
  const more = unique.length > MAX_CAUSES ? [`${unique.splice(MAX_CAUSES - 1).length} more`] : [];
  return new Intl.ListFormat("en-GB").format([...unique, ...more]);
}

/** The properties' names for a message. Each stops before a list's index, and before the keys inside a secret. */
function namesOf(paths: Path[], ...records: Inputs[]): string[] {
  const isSecret = (path: Path) => records.some((it) => it.secretProperties?.some((secret) => same(secret, path)));
  return paths.map((path) => {
    const end = [...path, "0"].findIndex((key, at) => (at > 0 && /^\d+$/.test(key)) || isSecret(path.slice(0, at)));
    return runArgAt(path[0]) ?? (path.slice(0, end).join(".") || "properties");
  });
}

const valuesIn = (record: Inputs) => shorten(JSON.stringify(shownValuesOf(record) ?? []), 300);

/** The properties as they may be printed, with a mark in place of each text or number in a secret. */
function printableInput({ properties, secretProperties = [] }: Inputs, mark = "[secret]"): unknown {
  const mask = (_: string, it: unknown) => (it !== UNKNOWN && /^(string|number)$/.test(typeof it) ? mark : it);
  const masked = withSecretsAt(properties, secretProperties, (it) => JSON.parse(JSON.stringify(it), mask));
  return JSON.parse(JSON.stringify(masked).replaceAll(UNKNOWN, "[unknown]"));
}

/** What an operation does and where, as the words after "will". Undefined if it does nothing. */
export function describeAction(
  scope: Scope,
  operation: LifecycleCall["operation"],
  record: Inputs,
  olds = record,
): string | undefined {
  const { lifecycle, secrets, author } = scope;
  const ask = (inputs: unknown[], isQuiet: boolean) => {
    const [input, previous] = inputs.map(ownPropertiesOf);
    return tryPreview(scope, () => lifecycle.preview?.[operation]?.(input, previous), isQuiet);
  };
  const real = ask([record.properties, olds.properties], hasUnknown(record.properties));
  if (real === false || !(real ?? lifecycle[operation])) return undefined;

  // The old and new secrets are masked differently, so that the lifecycle still sees a changed secret as a change.
  const planned = ask([printableInput(record), printableInput(olds, "[previous secret]")], true);
  const parts = typeof planned === "string" ? { action: planned } : { ...(planned || undefined) };
  const { target } = record;
  const { action = `${operation} the ${lifecycle.type}`, role = target?.account, region = target?.region } = parts;
  const quote = (text: string, by: Author) => shorten(secrets.redact(text, by), 300);
  return quote(action, author) + (target ? ` (${quote([role, region].join(", "), "package")})` : "");
}

function reasonOf({ cause, changed, unknown }: Plan, olds: Outputs, news: Inputs): string {
  if (!cause) {
    const open = new Set([...namesOf(unknown, olds, news), ...(isUnknown(news, "target") ? ["the account"] : [])]);
    return `${listOf([...open]) || "the state of a resource that it refers to"} ${open.size > 1 ? "are" : "is"} not known yet`;
  }
  const entry = CAUSES[cause];
  if ("words" in entry) return entry.words;
  const isRelease = ([key]: Path) => key === keyOfRunArg("oncePer", news.lifecycle);
  const args = changed.filter((path) => !isRelease(path));
  const others = listOf([...namesOf(args, olds, news), ...(hasMoved(olds, news) ? ["the account or region"] : [])]);
  const release = changed.some(isRelease) && `oncePer changed from ${valuesIn(olds)} to ${valuesIn(news)}`;
  const changes = [release, others && `${others} changed`].filter(Boolean);
  return changes.join(", and ") || "an interrupted deployment may have changed it";
}

export async function describePlan(scope: Scope, plan: Plan, news: Inputs): Promise<void> {
  const { olds, step, cause, previous, isSkipped, begun, otherWork } = plan;
  const action = step && describeAction(scope, operationOf(step), news, previous);
  const will = cause && !begun ? "will" : "may";
  const deletion = step === "replace" && (await describeDeletion(scope, plan, news, will));
  const work = isSkipped
    ? [
        action && `will be skipped and recorded as done, because ${VARIABLES.skip} names it. It would ${action}`,
        deletion && `The ${scope.hooks.deleteArg ?? "delete"} of the old one will be skipped too.`,
      ]
    : [
        cause === "failed" && step === "update"
          ? "will finish what failed in the last deployment"
          : action && `${will} ${action}${olds ? `, because ${reasonOf(plan, olds, news)}` : ""}`,
        begun &&
          "An interrupted deployment has already started this. If that run succeeded, its result is used instead.",
        deletion,
      ];
  // The child that owns the CloudFormation stack has no nonce. It stays silent, since the job describes the change.
  const idle = olds && news.nonce && `will not run: ${whyNotRun(scope, plan, news) ?? describeSettings(olds, news)}`;
  const waits = otherWork.some(({ found }) => found.state === "running");
  const first = waits && "will first wait for the run that an interrupted deployment has started";
  const text = joinLines([first, joinLines(work) || idle]);
  if (text) scope.log.info(text);
}

/** Names the args and the settings that have changed, where none of them causes a run. */
function describeSettings(olds: Outputs, news: Inputs): string {
  const staysInLambda = olds.lambda && news.lambda;
  const settingsOf = (it: Inputs) => ({
    ...mapEntries({ ...(staysInLambda && it.lambda?.governance) }, (key, value) => [`custom-resources:${key}`, value]),
    "the AWS settings": it.aws,
    [staysInLambda ? "the function" : "mode"]: lambdaFunctionOf(it),
    customTimeouts: it.timeouts,
    "which args are secrets": it.secretProperties,
    "where its code is": [it.lifecycle, it.__provider],
  });
  const parts = [(it: Inputs) => withAssetsAsHashes(it.properties), settingsOf];
  const paths = parts.flatMap((part) => changedPaths(part(olds), part(news))).map((path) => path.slice(0, 1));
  return `only ${listOf(namesOf(paths)) || "its record in Pulumi's state"} changed`;
}

async function describeDeletion(scope: Scope, { olds, causes }: Plan, news: Inputs, certainty: string) {
  const { last, deleteBeforeReplace } = scope.memory.facts ?? {};
  // The new physical id is not known yet, so two requests that contain the id must not compare as equal.
  const old = olds ? await deleteKeysOf(scope, olds) : last?.deleteKeys;
  const isSame = old && isSameRequest(old, await deleteKeysOf(scope, { ...news, physicalId: UNKNOWN }));
  if (!olds) {
    // Under `--replace` only the key of the old delete is known. The new job's delete describes it if the keys match.
    const deletion = isSame || !scope.hooks.deleteKey ? describeAction(scope, "delete", news) : undefined;
    if (old?.request === undefined || (isSame && !deleteBeforeReplace)) return undefined;
    return `If this is a replacement, deleting the old one may ${deletion ?? `run its own ${scope.hooks.deleteArg ?? "delete"}`}`;
  }
  const deletion = describeAction(scope, "delete", olds);
  // A delete that an interrupted deployment has begun is picked up, and not run again.
  const will = causes.deleted ? "may" : certainty;
  if (!deletion || deleteBeforeReplace) return deletion && `Before that, deleting the old one ${will} ${deletion}`;
  if (isSame) return "Deleting the old one will run nothing, since the new one needs what that would remove.";
  const isCertain = scope.lifecycle.onMove === "create" && !hasUnknown(news.properties);
  return `Afterwards, deleting the old one ${isCertain ? will : "may"} ${deletion}, unless another resource in the stack still needs what that would remove`;
}

/** Why `oncePer` keeps a change from running, as the words after "will not run: ". Undefined if it plays no part. */
export function whyNotRun({ isNewAdvice }: Scope, plan: Plan, news: Inputs): string | undefined {
  const { olds, step, history, changed, unknown } = plan;
  if (!olds || step) return undefined;
  const [oldKey, key] = [oncePerKeyOf(olds), oncePerKeyOf(news)];
  const ignored = listOf(namesOf([...changed, ...unknown], olds, news));
  if (key === undefined || (oldKey === key && !ignored)) return undefined;
  const [isListed, outcome, time] = history.done.find(([it]) => it === key) ?? [];
  if (!isListed && oldKey === undefined) return "oncePer was added, and its values count as done";
  return joinLines([
    `oncePer ${valuesIn(news)} ${time ? `${outcome === "succeeded" ? "ran" : `was ${outcome ?? ""}`} at ${time}` : "is done"}`,
    ignored && `With oncePer, a change of ${ignored} does not run it.`,
    isNewAdvice(VARIABLES.run) &&
      `To run it anyway, deploy with ${assignmentOf("run", uniqueNameOf(news))} in the environment.`,
  ]);
}
