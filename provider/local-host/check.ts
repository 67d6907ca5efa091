import { isDenied, isNotFound, messageOf } from "../aws/errors";
import type { Context } from "../lifecycle/context";
import { same, valueAt, type JsonObject } from "../lifecycle/json";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { parse, refuse, validate } from "../lifecycle/properties";
import { faultInToken } from "../template/service-token";
import { callOf, outcomeOf, runHere, type Job } from "./job";
import { hasUnknown, UNKNOWN, type Inputs, type Passing } from "./record";

/** The pauses before looking again for something that the deployment has just written. */
const LAG_PAUSES_MS = [200, 400, 800, 1600, 2000];

/** Refuses what is wrong with the properties, as far as they are known yet. */
export async function checkKnownProperties(lifecycle: AnyLifecycle, { properties }: Inputs): Promise<void> {
  const touchesUnknown = (path: string[]) =>
    hasUnknown(valueAt(properties, path)) ||
    path.some((_, length) => valueAt(properties, path.slice(0, length)) === UNKNOWN);
  refuse((await validate(lifecycle, properties)).problems.filter(({ path }) => !touchesUnknown(path)));
}

/** Adds what only AWS knows: the account, what the properties refer to, and for a read its result. */
export async function completeInputs(
  job: Job,
  olds: Partial<Inputs>,
  given: Inputs,
  passing: Passing,
): Promise<Inputs> {
  const { lifecycle, context } = job;
  const { lambda, secretProperties = [] } = given;
  const properties = await parse(lifecycle, given.properties);
  const holds = lifecycle.holds?.(properties) ?? false;
  const target = lifecycle.readOnly && !holds && !lambda ? undefined : await job.account.target();
  const token = lambda?.serviceToken;
  const fault = token !== undefined && token !== UNKNOWN && faultInToken(token, context.region, target?.account);
  if (fault) throw new Error(fault);

  /** Undefined where a preview cannot know yet. */
  const look = async <Value>(work: (context: Context) => Promise<Value>) => {
    try {
      return await outlastLag(context, passing, work);
    } catch (error) {
      if (!passing.preview || !passing.upstream || !isNotFound(error)) throw error;
      if (!passing.upstream.changing) {
        context.log.warn(`Unless this deployment creates it, it will fail: ${messageOf(error)}`);
      }
      return undefined;
    }
  };

  const pinned = await look(
    async (it) => (await lifecycle.check?.(properties, { ...it, secretProperties })) as JsonObject | undefined,
  );
  const [secret] = secretProperties;
  if (lambda && secret) {
    throw new Error(
      `${secret.join(".")}: a secret cannot go into a template. Use mode "local", or pass the name of a SecureString.`,
    );
  }
  const changing = passing.upstream?.changing ?? false;
  const unsettled = changing ? Object.fromEntries(Object.keys(pinned ?? {}).map((key) => [key, UNKNOWN])) : {};
  const inputs = { ...given, target, properties: { ...given.properties, ...pinned, ...unsettled } };
  if (!lifecycle.readOnly) return inputs;

  if (holds && same(await meaningOf(lifecycle, olds), await meaningOf(lifecycle, inputs))) {
    const { data, secrets, physicalId, readAt } = olds;
    return { ...inputs, data, secrets, physicalId, readAt, held: true };
  }
  const read = (it: Context) => runHere({ ...job, context: it }, callOf("create", inputs.properties, "read"));
  const done = await (changing ? undefined : look(read))?.catch((error: unknown) => {
    // In Lambda mode it is enough that the function may read.
    if (!lambda || !isDenied(error)) throw error;
  });
  if (done) return { ...inputs, ...outcomeOf(done, job.secrets) };
  // A preview would show absent data as values that are being removed.
  return passing.preview ? { ...inputs, data: UNKNOWN as never } : { ...inputs, readAt: context.clock.now() };
}

/** What a held read was asked. Another spelling of the same properties, or new credentials, change nothing in it. */
async function meaningOf(lifecycle: AnyLifecycle, inputs: Partial<Inputs>): Promise<unknown[]> {
  const { properties } = await validate(lifecycle, inputs.properties);
  return [properties, inputs.secretProperties, inputs.target, inputs.lambda];
}

/** The last look is without hints, so that a wrong hint costs a moment and never the deployment. */
async function outlastLag<Value>(
  context: Context,
  passing: Passing,
  work: (context: Context) => Promise<Value>,
): Promise<Value> {
  const { preview, upstream, hints } = passing;
  if (preview || !upstream) return work({ ...context, hints });
  for (const [tries, pause] of LAG_PAUSES_MS.entries()) {
    try {
      return await work({ ...context, hints: tries ? { ...hints, batch: undefined } : hints });
    } catch (error) {
      if (!isNotFound(error)) throw error;
    }
    await context.clock.sleep(pause);
  }
  return work(context);
}
