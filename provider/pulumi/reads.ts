// The provider's methods for a lifecycle that only reads. A read happens in `check`, and its result becomes an input.
import { isDenied, isNotFound, messageOf } from "../aws";
import { parse, validate, type AnyLifecycle, type Context, type JsonResult } from "../lifecycle";
import { mapEntries, same, withAssetsAsHashes } from "../primitives";
import { callOf } from "./calls";
import { fingerprintOf, hasMoved } from "./changes";
import { dispatch, openStoredContext, outcomeOf, run, runLocally } from "./operations";
import { checkLambdaSettings, lookUpIfExists, withPins } from "./pins";
import { describeRead } from "./preview-reads";
import { hasUnknown, lambdaFunctionOf, type DeploymentFacts, type Inputs, type Outcome } from "./protocol";
import type { Methods } from "./provider";
import type { Scope } from "./scope";

/** A built-in read has no physical id. */
const resultKeysOf = ({ lifecycle }: Inputs) =>
  ["result", "secrets", ...(lifecycle.file ? (["physicalId"] as const) : [])] as const;

/** A read creates nothing that must be stored, so its `failure` is simply thrown. */
function resultOf(scope: Scope, done: JsonResult): Outcome {
  const { failure, ...outcome } = outcomeOf(scope, done);
  if (failure) throw new Error(failure);
  return outcome;
}

const readLocally = async (scope: Scope, context: Context, record: Inputs, resourceId = "read") =>
  resultOf(scope, await runLocally(scope, context, { ...callOf(scope, "create", record), resourceId }));

/** Whether two reads have the same result, apart from the keys that the lifecycle says to ignore. */
function isSameResult({ hooks }: Scope, olds: Inputs, news: Inputs): boolean {
  const ignored = hooks.notInResult?.(news.properties as never) ?? [];
  const [old, now] = [olds, news].map(({ data, secrets }) => [
    data && mapEntries(data, (key, value) => [key, ignored.includes(key) ? undefined : value]),
    secrets,
  ]);
  return same(old, now);
}

function isStale(scope: Scope, olds: Inputs, news: Inputs): boolean {
  const [old, now] = [olds, news].map((it) => [withAssetsAsHashes(it.properties), it.readAt]);
  const hasNewResult = news.data !== undefined && !isSameResult(scope, olds, news);
  return !news.held && (hasNewResult || hasMoved(olds, news) || !same(old, now));
}

/** A read that `holds` its result is repeated only when this changes. New credentials or a written-out default do not. */
async function holdKeyOf(lifecycle: AnyLifecycle, inputs: Inputs): Promise<unknown[]> {
  const { properties } = await validate(lifecycle, withAssetsAsHashes(inputs.properties));
  return [properties, inputs.secretProperties, inputs.target, lambdaFunctionOf(inputs)];
}

async function checkRead(
  scope: Scope,
  olds: Inputs | undefined,
  given: Inputs,
  facts: DeploymentFacts,
): Promise<Inputs> {
  const { lifecycle, deployment } = scope;
  if (hasUnknown([given.properties, given.aws])) {
    return { ...given, unknown: ["target", ...(lifecycle.check ? ["resolved" as const] : []), ...resultKeysOf(given)] };
  }
  const context = await scope.context();
  const holds = lifecycle.holds?.(await parse(lifecycle, given.properties));
  const target = holds || given.lambda ? await (await deployment.accounts.open(given.aws)).target() : undefined;
  if (target) checkLambdaSettings(given, target);
  const inputs = await withPins(scope, { ...given, target }, facts);
  if (holds && olds && same(await holdKeyOf(lifecycle, olds), await holdKeyOf(lifecycle, inputs))) {
    const { data, secrets, physicalId, readAt } = olds;
    return { ...inputs, data, secrets, physicalId, readAt, held: true };
  }

  const reading = facts.upstream?.changing
    ? undefined
    : lookUpIfExists(context, facts, (it) => readLocally(scope, it, inputs));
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

export const reads: Methods = {
  async check(scope, olds, given, facts) {
    const inputs = await checkRead(scope, olds, given, facts);
    if (facts.preview && !olds) describeRead(scope, undefined, inputs);
    return inputs;
  },

  diff(scope, olds, news) {
    const changes = isStale(scope, olds, news) || !!news.unknown || fingerprintOf(olds) !== fingerprintOf(news);
    if (changes && scope.memory.facts?.preview) describeRead(scope, olds, news);
    return Promise.resolve({ changes });
  },

  /** In Lambda mode the function reads too, since it may be the only one that is allowed to. */
  async deploy(scope, news, olds) {
    const call = callOf(scope, "create", news);
    const { resourceId = call.resourceId } = olds ?? {};
    if (news.data && !news.lambda) return { ...news, resourceId };
    const context = await scope.context();
    if (!olds || !same(lambdaFunctionOf(olds), lambdaFunctionOf(news)) || !news.lambda || isStale(scope, olds, news)) {
      return { ...news, ...resultOf(scope, await run(scope, context, news, { ...call, resourceId })), resourceId };
    }
    if (!same(olds.lambda, news.lambda)) await dispatch(scope, context, news);
    return { ...news, data: olds.data, secrets: olds.secrets, physicalId: olds.physicalId };
  },

  /** Repeats the read, unless it holds its result or only the function may read. */
  async refresh(scope, id, olds) {
    const { lifecycle } = scope;
    if (olds.readAt !== undefined || lifecycle.holds?.(await parse(lifecycle, olds.properties))) return olds;
    try {
      const context = await (olds.target ? openStoredContext(scope, olds) : scope.context());
      // The engine refreshes many resources at once, and they can share calls.
      const now = { ...olds, ...(await readLocally(scope, { ...context, hints: { concurrent: true } }, olds, id)) };
      return isSameResult(scope, olds, now) ? { ...now, data: olds.data } : now;
    } catch (error) {
      if (olds.lambda && isDenied(error)) return olds;
      if (!isNotFound(error)) return openStoredContext(scope, olds).then(() => Promise.reject(error as Error));
      scope.log.warn(messageOf(error));
      return undefined;
    }
  },
};
