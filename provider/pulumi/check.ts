import { isDenied, isNotFound, messageOf } from "../aws";
import { parse, validate, type AnyLifecycle, type Context } from "../lifecycle";
import { isObject, mapEntries, same, throwProblems, valueAt, withAssetsAsHashes, type JsonObject } from "../primitives";
import { isSameResult } from "./decision";
import { hasDelete } from "./deletes";
import { templates } from "./load-lifecycle";
import { secretsInCall, withSalt } from "./once-per";
import { read } from "./operations";
import { overlaps, patternsIn, withOldValue, type Path } from "./property-paths";
import {
  FORMAT,
  lambdaFunctionOf,
  hasUnknown,
  UNKNOWN,
  type DeclaredInputs,
  type DeploymentFacts,
  type Inputs,
} from "./protocol";
import { flagsFor, type Scope } from "./scope";

/** AWS may not yet show what this deployment has just written, so a lookup is retried after each of these delays. */
const NOT_FOUND_DELAYS_MS = [200, 400, 800, 1600, 2000];

/** Restores the old value of each arg that `ignoreChanges` names. A restored value that was a secret stays one. */
export function buildInputs(declared: DeclaredInputs, olds: Inputs | undefined, facts: DeploymentFacts): Inputs {
  // Other inputs are dropped.
  // A transformation that is meant for other resources added them, and they may hold a secret.
  const { __provider, lifecycle, component, properties, aws, nonce, lambda } = declared;
  const { secretProperties, timeouts, ignoreChanges = [] } = facts;
  const given = {
    __provider,
    lifecycle,
    component,
    properties,
    aws,
    nonce,
    lambda,
    secretProperties,
    timeouts,
    format: FORMAT,
  };
  const patterns = patternsIn(ignoreChanges, given);
  if (!olds || !patterns.length) return given;
  const restored = patterns.reduce<unknown>((now, path) => withOldValue(now, olds.properties, path), properties);
  const isRestored = (path: Path) => patterns.some((pattern) => overlaps(pattern, path));
  const secrets = [...(secretProperties ?? []), ...(olds.secretProperties ?? []).filter(isRestored)];
  const unique = [...new Map(secrets.map((path) => [JSON.stringify(path), path])).values()].sort();
  return { ...given, properties: restored as JsonObject, secretProperties: unique.length ? unique : undefined };
}

/**
 * Validates the inputs, and adds what must be looked up in AWS. In a preview, what cannot be known yet is marked so.
 */
export async function checkInputs(
  scope: Scope,
  olds: Inputs | undefined,
  declared: Inputs,
  facts: DeploymentFacts,
): Promise<Inputs> {
  const { lifecycle, hooks, accounts } = scope;
  await checkKnownProperties(lifecycle, declared);
  const given = hooks.history ? withSalt(declared, olds?.salt ?? facts.last?.salt) : declared;
  const { properties, aws } = given;
  // The release that wrote format 2 took a region from every transform, and this one skips some transforms.
  if (facts.skipsTransforms && olds?.format === 2 && olds.aws.region && olds.aws.region !== aws.region) {
    throw new Error(
      `This is deployed in ${olds.aws.region}. A transform may have chosen that region, and this version of ` +
        "pulumi-aws-custom-resources no longer follows that transform. " +
        "So that it does not move by mistake, give the component the arg `region`.",
    );
  }
  if (!hasUnknown([properties, aws])) return completeInputs(scope, olds, given, facts);

  // An unknown value that does not affect the run, such as a task's tag, must not keep the rest from being looked up.
  const needed = Object.entries(properties).filter(([key, it]) => !hasUnknown(it) || !hooks.notInRun?.includes(key));
  const known = Object.fromEntries(needed);
  if (isObject(properties) && !hasUnknown([known, aws]) && (await validate(lifecycle, known)).properties) {
    const inputs = await completeInputs(scope, olds, { ...given, properties: known }, facts);
    return { ...inputs, written: properties, properties: { ...properties, ...inputs.properties } };
  }

  // The credentials may work only once another resource is deployed, so failing to sign in does not fail this preview.
  const fetchTarget = async () => (await accounts.open(aws)).target();
  const target = lifecycle.readOnly || hasUnknown(aws) ? undefined : await fetchTarget().catch(() => undefined);
  const unknown: Inputs["unknown"] = [
    ...(target ? [] : ["target" as const]),
    ...(lifecycle.check ? ["resolved" as const] : []),
  ];
  return { ...given, target, unknown: lifecycle.readOnly ? [...unknown, ...resultKeysOf(given)] : unknown };
}

/**
 * Refuses a move to another account if the program has not asked for it, or if the old resource could not be deleted.
 *
 * @param olds Undefined under `--replace`, where only the old account's id is known.
 */
async function checkAccountChange(
  scope: Scope,
  olds: Inputs | undefined,
  { aws }: Inputs,
  from: string,
  to: string,
): Promise<void> {
  const { lifecycle, accounts, urn } = scope;
  const refusal = (how: string) =>
    new Error(
      `This is deployed in the account ${from}, and the credentials are now for ${to}, so nothing was done. ` +
        `Use credentials for ${from}. If it is meant to move, ${how}`,
    );
  const needsDelete = olds && lifecycle.onMove !== "create" && (await hasDelete(scope, olds));
  if (needsDelete && !(await accounts.openForResource(olds).catch(() => false))) {
    throw refusal(
      `first delete it with those credentials: pulumi destroy ${flagsFor("--target", [urn()])} --target-dependents`,
    );
  }
  // If the old settings now sign in to the new account too, the shell's credentials have changed, and not the program.
  if (aws.settings?.includes(to) || (olds && (await accounts.fetchAccountId(olds.aws).catch(() => undefined)) !== to))
    return;
  const command = `pulumi config set --path 'aws:allowedAccountIds[0]' ${to}`;
  throw refusal(`name the new account in the AWS provider's allowedAccountIds, as with: ${command}`);
}

/** A built-in read has no physical id. */
const resultKeysOf = ({ lifecycle }: Inputs) =>
  ["result", "secrets", ...(lifecycle.file ? (["physicalId"] as const) : [])] as const;

/** Validates the properties, and ignores problems in values that are not known yet. */
async function checkKnownProperties(lifecycle: AnyLifecycle, { properties }: Inputs): Promise<void> {
  const touchesUnknown = (path: string[]) =>
    hasUnknown(valueAt(properties, path)) ||
    path.some((_, length) => valueAt(properties, path.slice(0, length)) === UNKNOWN);
  throwProblems((await validate(lifecycle, properties)).problems.filter(({ path }) => !touchesUnknown(path)));
}

/** Adds what must be looked up in AWS: the account, what the properties refer to, and for a read its result. */
async function completeInputs(
  scope: Scope,
  olds: Inputs | undefined,
  given: Inputs,
  facts: DeploymentFacts,
): Promise<Inputs> {
  const { lifecycle, accounts } = scope;
  const context = await scope.context();
  const { lambda, secretProperties = [] } = given;
  const properties = await parse(lifecycle, given.properties);
  const holds = lifecycle.holds?.(properties) ?? false;
  const target = lifecycle.readOnly && !holds && !lambda ? undefined : await (await accounts.open(given.aws)).target();
  const from = (olds ?? facts.last)?.target?.account;
  if (!lifecycle.readOnly && from && target && from !== target.account)
    await checkAccountChange(scope, olds, given, from, target.account);
  checkLambdaSettings(given, context.region, target?.account);

  const pinned = await lookUpIfExists(context, facts, async (it) => ({
    ...((await lifecycle.check?.(properties, { ...it, secretProperties })) as JsonObject | undefined),
  }));
  const [secret] = secretsInCall(given);
  if (lambda && secret) {
    throw new Error(
      `${secret.join(".")}: a secret cannot go into a CloudFormation template. Use mode "local", or pass the name of a SecureString.`,
    );
  }
  const unknownPins = facts.upstream?.changing ? mapEntries(pinned ?? {}, (key) => [key, UNKNOWN]) : {};
  const inputs: Inputs = {
    ...given,
    target,
    written: given.properties,
    properties: { ...given.properties, ...pinned, ...unknownPins },
    unknown: pinned ? undefined : ["resolved"],
  };
  if (!lifecycle.readOnly) return inputs;

  if (holds && olds && same(await readCacheKey(lifecycle, olds), await readCacheKey(lifecycle, inputs))) {
    const { data, secrets, physicalId, readAt } = olds;
    return { ...inputs, data, secrets, physicalId, readAt, held: true };
  }
  return readIntoInputs(scope, context, olds, inputs, facts);
}

function checkLambdaSettings({ lambda }: Inputs, region: string, account: string | undefined): void {
  const token = lambda?.serviceToken;
  const problem = token !== undefined && token !== UNKNOWN && templates.problemInToken(token, region, account);
  if (problem) throw new Error(problem);
  const accountProblem = lambda?.governance && account && templates.problemInAccount(lambda.governance, account);
  if (accountProblem) throw new Error(accountProblem);
}

async function readIntoInputs(
  scope: Scope,
  context: Context,
  olds: Inputs | undefined,
  inputs: Inputs,
  facts: DeploymentFacts,
): Promise<Inputs> {
  const reading = facts.upstream?.changing
    ? undefined
    : lookUpIfExists(context, facts, (it) => read(scope, it, inputs));
  const outcome = await reading?.catch((error: unknown) => {
    // In Lambda mode only the function needs permission to read, so a denial here is not an error.
    if (!inputs.lambda || !isDenied(error)) throw error;
  });
  if (outcome) {
    // A saved plan compares all inputs. So the old data is kept when only keys that we ignore have changed.
    const isUnchanged =
      olds && same(olds.properties, inputs.properties) && isSameResult(scope, olds, { ...inputs, ...outcome });
    return { ...inputs, ...outcome, ...(isUnchanged && { data: olds.data }) };
  }
  if (facts.preview) return { ...inputs, unknown: [...(inputs.unknown ?? []), ...resultKeysOf(inputs)] };
  return { ...inputs, readAt: context.clock.now() };
}

/** Looks up something that this deployment may create. Returns undefined if a preview does not find it yet. */
async function lookUpIfExists<Value>(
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

/**
 * A read that `holds` its result is repeated only when this changes. New credentials or a written-out default do not.
 */
async function readCacheKey(lifecycle: AnyLifecycle, inputs: Inputs): Promise<unknown[]> {
  const { properties } = await validate(lifecycle, withAssetsAsHashes(inputs.properties));
  return [properties, inputs.secretProperties, inputs.target, lambdaFunctionOf(inputs)];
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

/**
 * Fails a preview if AWS shows that the run cannot start.
 * It only warns if the deployment may fix the problem first, or if the run may not happen.
 *
 * @param isCertain The run is sure to happen.
 */
export async function reportObstacles(
  { hooks, context, log, isSkipped }: Scope,
  { written, properties, aws }: Inputs,
  { upstream, last }: DeploymentFacts,
  isCertain: boolean,
): Promise<void> {
  if (!hooks.obstacles || isSkipped || hasUnknown(aws)) return;
  // The credentials may work only once another resource is deployed, so failing to sign in does not fail a preview.
  const openedContext = await context().catch(() => undefined);
  const found = openedContext
    ? await hooks.obstacles((written ?? properties) as never, openedContext, (it) => it !== UNKNOWN)
    : [];

  const errors = [];
  for (const { message, isFinal } of found) {
    // A first deployment usually creates the cluster and the task definition too,
    // so their absence is not worth a warning.
    if (!isFinal && upstream?.changing && !last) continue;
    if (!isFinal && upstream && (upstream.changing || upstream.mayChange || upstream.hasParent)) {
      log.warn(`This deployment will fail unless it first fixes this problem: ${message}`);
    } else if (isCertain) errors.push(message);
    else log.warn(`If it runs, it will fail: ${message}`);
  }
  if (errors.length) throw new Error(errors.join("\n"));
}
