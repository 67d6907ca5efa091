// Checks a job's inputs, and refuses what must not be deployed.
import { namesAccount } from "../aws/account";
import { canUpdate, keyOfRunArg, validate } from "../lifecycle";
import { isObject } from "../primitives";
import { flagsFor } from "./command-lines";
import { hasDelete, refuseSharedDelete } from "./deletes";
import { createsPerRelease, imageOf, refuseOtherImage, withSalt } from "./once-per";
import { checkLambdaSettings, withPins } from "./pins";
import type { Plan } from "./plan";
import { overlaps, patternsIn } from "./property-paths";
import { hasUnknown, parseHistory, UNKNOWN, type DeploymentFacts, type Inputs } from "./protocol";
import type { Scope } from "./scope";

/** Adds what must be looked up in AWS: the account, and what the properties refer to. */
export async function checkJob(
  scope: Scope,
  olds: Inputs | undefined,
  declared: Inputs,
  facts: DeploymentFacts,
): Promise<Inputs> {
  const { lifecycle, hooks, deployment } = scope;
  const given = withSalt(declared, (olds ?? scope.memory.plan?.olds)?.salt ?? facts.last?.salt);
  const { properties, aws } = given;
  const hasTriggers = [properties[keyOfRunArg("triggers", given.lifecycle)] ?? []].flat().length > 0;
  if (createsPerRelease(scope, given) || (hasTriggers && !canUpdate(scope, properties)))
    await refuseDelete(scope, given);

  // An unknown value that does not affect the run, such as a task's tag, must not keep the rest from being looked up.
  const needed = Object.entries(properties).filter(([key, it]) => !hasUnknown(it) || !hooks.notInRun?.includes(key));
  const known = isObject(properties) ? Object.fromEntries(needed) : properties;
  const fetchTarget = async () => (await deployment.accounts.open(aws)).target();
  if (hasUnknown([known, aws]) || !(await validate(lifecycle, known)).properties) {
    // The credentials may work only once another resource is deployed, so failing to sign in does not fail this preview.
    const target = hasUnknown(aws) ? undefined : await fetchTarget().catch(() => undefined);
    const unknown = [...(target ? [] : ["target" as const]), ...(lifecycle.check ? ["resolved" as const] : [])];
    return { ...given, target, unknown };
  }

  // The two lookups run side by side. A wrong account is reported first, since it would explain the other's error.
  const pinning = withPins(scope, { ...given, properties: known }, facts);
  pinning.catch(() => undefined);
  const target = await fetchTarget();
  await checkAccountChange(scope, olds, given, target.account);
  checkLambdaSettings(given, target);
  const pinned = await pinning;
  const inputs = { ...pinned, target, written: properties, properties: { ...properties, ...pinned.properties } };
  await refuseSharedDelete(scope, inputs);
  if (!given.salt || hasUnknown(pinned.properties)) return inputs;
  const image = imageOf(inputs, await hooks.imageOf?.(pinned.properties as never, await scope.context()));
  refuseOtherImage({ ...inputs, image }, parseHistory(facts.history));
  return { ...inputs, image };
}

/** Refuses a delete where `oncePer` or `triggers` makes a new resource, since it would lose or leave the old ones. */
export async function refuseDelete(scope: Scope, news: Inputs): Promise<void> {
  const { hooks, lifecycle, memory } = scope;
  const isOpen = news.lifecycle.file && lifecycle.deletes && hasUnknown(news.properties);
  if (hooks.startsRuns || isOpen || !(await hasDelete(scope, news).catch(() => false))) return;
  const arg = hooks.deleteArg ?? "the lifecycle's delete";
  const keep = `To keep what each call makes, remove ${arg}${hooks.deleteArg ? "" : ", or have `deletes` return false"}.`;
  if (createsPerRelease(scope, news))
    throw new Error(`oncePer: makes something new for each release, and ${arg} would remove only the last. ${keep}`);
  const listed = patternsIn(memory.facts?.replaceOnChanges ?? [], news);
  if (listed.some((it) => overlaps(it, [keyOfRunArg("triggers", news.lifecycle)]))) return;
  throw new Error(
    `triggers: a change needs a new resource, and ${arg} would remove the old one, in a rollback too. ${keep} ` +
      'To have the old one deleted, set the option replaceOnChanges: ["triggers"].',
  );
}

/** Refuses a move to another account if the program has not asked for it, or if the old resource could not be deleted. */
async function checkAccountChange(scope: Scope, olds: Inputs | undefined, { aws, component }: Inputs, to: string) {
  const { accounts } = scope.deployment;
  // Under `--replace` there is no old record, and only the old account's id is known.
  const from = (olds ?? scope.memory.facts?.last)?.target?.account;
  if (!from || from === to) return;
  const refusal = (how: string) =>
    new Error(
      `This is deployed in the account ${from}, and the credentials are now for ${to}, so nothing was done. ` +
        `Use credentials for ${from}. If it is meant to move, ${how}`,
    );
  const needsDelete = olds && scope.lifecycle.onMove !== "create" && (await hasDelete(scope, olds));
  if (needsDelete && !(await accounts.openForResource(olds).catch(() => false))) {
    const command = `pulumi destroy ${flagsFor("--target", [component])} --target-dependents`;
    throw refusal(`first delete it with those credentials: ${command}`);
  }
  if (namesAccount(aws.settings, to)) return;
  // If the old settings still lead to the old account, the program has changed them, and not the shell.
  if (olds && (await accounts.fetchAccountId(olds.aws).catch(() => undefined)) === from) return;
  const command = `pulumi config set --path 'aws:allowedAccountIds[0]' ${to}`;
  throw refusal(`name the new account in the AWS provider's allowedAccountIds, as with: ${command}`);
}

/** Fails a preview if AWS shows that the run cannot start, or warns if that may be fixed first or may not matter. */
export async function reportObstacles(scope: Scope, news: Inputs, facts: DeploymentFacts, plan: Plan): Promise<void> {
  const { hooks, log } = scope;
  const { changing, mayChange, hasParent } = facts.upstream ?? {};
  if (!hooks.obstacles || !plan.step || plan.isSkipped || hasUnknown(news.aws)) return;
  // The credentials may work only once another resource is deployed, so failing to sign in does not fail a preview.
  const context = await scope.context().catch(() => undefined);
  if (!context) return;
  const found = await hooks.obstacles((news.written ?? news.properties) as never, context, (it) => it !== UNKNOWN);

  const errors = [];
  for (const { message, isFinal } of found) {
    // A first deployment usually creates the cluster and the task definition too, so their absence needs no warning.
    if (!isFinal && changing && !facts.last?.revision) continue;
    if (!isFinal && (changing || mayChange || hasParent))
      log.warn(`This deployment will fail unless it first fixes this problem: ${message}`);
    else if (plan.cause) errors.push(message);
    else log.warn(`If it runs, it will fail: ${message}`);
  }
  if (errors.length) throw new Error(errors.join("\n"));
}
