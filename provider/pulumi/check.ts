// The part of Pulumi's `check` that reads and jobs share.
import { isNotFound, messageOf } from "../aws";
import { parse, validate, type Context } from "../lifecycle";
import { digest, getOrInsert, mapEntries, throwProblems, valueAt, type JsonObject } from "../primitives";
import { templates } from "./load-lifecycle";
import { secretsInCall } from "./once-per";
import { overlaps, patternsIn, withOldValue, type Path } from "./property-paths";
import { FORMAT, hasUnknown, UNKNOWN, type DeclaredInputs, type DeploymentFacts, type Inputs } from "./protocol";
import { runInScope, type Deployment, type Scope } from "./scope";
import { fromStored, toStored } from "./stored-state";

/** AWS may not yet show what this deployment has just written, so a lookup is retried after each of these delays. */
const NOT_FOUND_DELAYS_MS = [200, 400, 800, 1600, 2000];

export type Check = (scope: Scope, olds: Inputs | undefined, given: Inputs, facts: DeploymentFacts) => Promise<Inputs>;

/** Checks what a component has given its child, and returns the inputs to store. */
export function checkInScope(
  deployment: Deployment,
  stored: JsonObject | undefined,
  declared: JsonObject,
  check: Check,
): Promise<JsonObject> {
  const olds = stored?.__record || stored?.lifecycle ? fromStored(stored) : undefined;
  // Any other input is dropped. A transformation that is meant for other resources added it, and it may hold a secret.
  const { __provider, lifecycle, component, properties, aws, nonce, marker, lambda } =
    declared as unknown as DeclaredInputs;
  const facts = declared.facts as DeploymentFacts;
  const { secretProperties, timeouts, isNameShared, replacedWith, ignoreChanges } = facts;
  const ofComponent = { __provider, lifecycle, component, properties, aws, nonce, marker, lambda, format: FORMAT };
  const ofFacts = { secretProperties, timeouts, isNameShared, replacedWith };
  const given = withIgnoredChanges({ ...ofComponent, ...ofFacts }, olds, ignoreChanges);
  deployment.accounts.knownSettings.add(aws.settings);
  return runInScope(deployment, given, async (scope) => {
    Object.assign(scope.memory, { facts, given });
    await validateKnown(scope, olds, given, facts);
    return toStored(await check(scope, olds, given, facts), scope.secrets);
  });
}

/** Restores the old value of each arg that `ignoreChanges` names. A restored value that was a secret stays one. */
export function withIgnoredChanges(given: Inputs, olds: Inputs | undefined, ignoreChanges: string[] = []): Inputs {
  const { properties, secretProperties } = given;
  const patterns = patternsIn(ignoreChanges, given);
  if (!olds || !patterns.length) return given;
  const restored = patterns.reduce<unknown>((now, path) => withOldValue(now, olds.properties, path), properties);
  const isRestored = (path: Path) => patterns.some((pattern) => overlaps(pattern, path));
  const secrets = [...(secretProperties ?? []), ...(olds.secretProperties ?? []).filter(isRestored)];
  const unique = [...new Map(secrets.map((path) => [JSON.stringify(path), path])).values()].sort();
  return { ...given, properties: restored as JsonObject, secretProperties: unique.length ? unique : undefined };
}

/** Validates the inputs, and ignores problems in values that are not known yet. */
async function validateKnown(
  { lifecycle }: Scope,
  olds: Inputs | undefined,
  { properties, aws }: Inputs,
  facts: DeploymentFacts,
): Promise<void> {
  const touchesUnknown = (path: string[]) =>
    hasUnknown(valueAt(properties, path)) ||
    path.some((_, length) => valueAt(properties, path.slice(0, length)) === UNKNOWN);
  throwProblems((await validate(lifecycle, properties)).problems.filter(({ path }) => !touchesUnknown(path)));
  const from = olds?.aws.region;
  if (!from || from === aws.region || aws.region === UNKNOWN) return;
  if (facts.ignoreChanges?.includes("*"))
    throw new Error(`ignoreChanges: "*" cannot keep this in ${from}. Give it that region, or name the args to ignore.`);
  // The release that wrote format 2 took a region from every transform, and this one skips some transforms.
  if (olds.format === 2 && !facts.hasRegionArg) {
    throw new Error(
      `This is deployed in ${from}, which a transform may have chosen that this version no longer follows. ` +
        "So that it does not move by mistake, give the component the arg `region`.",
    );
  }
}

/** Adds what the lifecycle's own `check` pins, such as a latest revision. A preview marks what it cannot know yet. */
export async function withPins(scope: Scope, given: Inputs, facts: DeploymentFacts): Promise<Inputs> {
  const { lifecycle, memory } = scope;
  const { secretProperties = [] } = given;
  const [context, properties] = [await scope.context(), await parse(lifecycle, given.properties)];
  checkLambdaSettings(given, context.region);
  const pin = async (it: Context) => ({
    ...((await lifecycle.check?.(properties, { ...it, secretProperties })) as JsonObject | undefined),
  });
  // A job is checked up to three times: for its attempt, for itself, and for its replacement.
  const pinned = await getOrInsert(memory.pins, digest(given.properties), () => lookUpIfExists(context, facts, pin));
  const [secret] = secretsInCall(given);
  if (given.lambda && secret) {
    throw new Error(
      `${secret.join(".")}: a secret cannot go into a CloudFormation template. Use mode "local", or pass the name of a SecureString.`,
    );
  }
  const unknownPins = facts.upstream?.changing ? mapEntries(pinned ?? {}, (key) => [key, UNKNOWN]) : {};
  return {
    ...given,
    written: given.properties,
    properties: { ...given.properties, ...pinned, ...unknownPins },
    unknown: pinned ? undefined : ["resolved"],
  };
}

function checkLambdaSettings({ lambda, target }: Inputs, region: string): void {
  const account = target?.account;
  const token = lambda?.serviceToken;
  const problem = token !== undefined && token !== UNKNOWN && templates.problemInToken(token, region, account);
  if (problem) throw new Error(problem);
  const accountProblem = lambda?.governance && account && templates.problemInAccount(lambda.governance, account);
  if (accountProblem) throw new Error(accountProblem);
}

/** Looks up something that this deployment may create. Returns undefined if a preview does not find it yet. */
export async function lookUpIfExists<Value>(
  context: Context,
  facts: DeploymentFacts,
  work: (context: Context) => Promise<Value>,
): Promise<Value | undefined> {
  try {
    return await retryWhileNotFound(context, facts, work);
  } catch (error) {
    if (!facts.preview || !facts.upstream || !isNotFound(error)) throw error;
    if (!facts.upstream.changing)
      context.log.warn(`This deployment will fail unless it first creates what is missing: ${messageOf(error)}`);
    return undefined;
  }
}

/** The last attempt goes without hints, so that a wrong hint can delay the deployment and never fail it. */
async function retryWhileNotFound<Value>(
  context: Context,
  facts: DeploymentFacts,
  work: (context: Context) => Promise<Value>,
): Promise<Value> {
  const { preview, upstream, hints } = facts;
  if (preview || !upstream) return work({ ...context, hints });
  for (const [tries, pause] of NOT_FOUND_DELAYS_MS.entries()) {
    try {
      return await work({ ...context, hints: tries ? { ...hints, batch: undefined } : hints });
    } catch (error) {
      if (!isNotFound(error)) throw error;
    }
    await context.clock.sleep(pause);
  }
  return work(context);
}
