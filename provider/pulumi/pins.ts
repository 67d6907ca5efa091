// The part of Pulumi's `check` that asks AWS, where what it looks for may be something that this deployment creates.
import { isNotFound, messageOf } from "../aws";
import type { Target } from "../aws/account";
import { parse, type Context } from "../lifecycle";
import { digest, getOrInsert, mapEntries, type JsonObject } from "../primitives";
import { templates } from "./load-lifecycle";
import { secretsInCall } from "./once-per";
import { UNKNOWN, type DeploymentFacts, type Inputs } from "./protocol";
import type { Scope } from "./scope";

/** AWS may not yet show what this deployment has just written, so a lookup is retried after each of these delays. */
const NOT_FOUND_DELAYS_MS = [200, 400, 800, 1600, 2000];

/** Adds what the lifecycle's own `check` pins, such as a latest revision. A preview marks what it cannot know yet. */
export async function withPins(scope: Scope, given: Inputs, facts: DeploymentFacts): Promise<Inputs> {
  const { lifecycle, memory } = scope;
  const { secretProperties = [] } = given;
  const [context, properties] = [await scope.context(), await parse(lifecycle, given.properties)];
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

/** Refuses a function or a role that is in another account or region. */
export function checkLambdaSettings({ lambda }: Inputs, { account, region }: Target): void {
  const token = lambda?.serviceToken;
  const problem = token !== undefined && token !== UNKNOWN && templates.problemInToken(token, region, account);
  if (problem) throw new Error(problem);
  const accountProblem = lambda?.governance && templates.problemInAccount(lambda.governance, account);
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
