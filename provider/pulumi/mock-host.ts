// The local host under `pulumi.runtime.setMocks`, where there is no engine, no earlier state and no AWS.
import { checkRegion, type Account } from "../aws/account";
import type { AnyLifecycle } from "../lifecycle";
import type { Clock, JsonObject } from "../primitives";
import { Accounts } from "./accounts";
import { checkInputs, buildInputs } from "./check";
import type { Print } from "./engine-log";
import { withHistory } from "./history";
import { create, newResourceIdOf } from "./operations";
import { dynamicType, parseHistory, type DeclaredInputs, type DeploymentFacts } from "./protocol";
import { runInScope } from "./scope";
import { SkipList } from "./skip-list";
import { toStored } from "./stored-state";

export interface MockHostOptions {
  /** The account that a job reaches, whatever its credentials. */
  account: Account;
  /** The functions that take the place of the lifecycle's own. */
  standIn: (lifecycle: AnyLifecycle) => Partial<AnyLifecycle>;
  print: Print;
}

/** A clock whose `sleep` returns at once. */
function instantClock(): Clock {
  let now = Date.now();
  return { now: () => now, sleep: (milliseconds) => Promise.resolve(void (now += milliseconds)) };
}

/** Checks and creates a job as a stack's first deployment would, and returns its outputs as the engine would get them. */
export function deployUnderMocks(
  declared: DeclaredInputs,
  facts: DeploymentFacts,
  { account, standIn, print }: MockHostOptions,
): Promise<JsonObject> {
  const clock = instantClock();
  const accounts = Object.assign(new Accounts({ clock }), { open: () => Promise.resolve(account) });
  const skipList = new SkipList();
  const deployment = { clock, print, accounts, skipList, childType: dynamicType, advised: new Set<string>() };
  const given = buildInputs(declared, undefined, facts);

  return runInScope(deployment, given, async (real) => {
    checkRegion(account.clients.region);
    const lifecycle = { ...real.lifecycle, ...standIn(real.lifecycle) };
    // CUSTOM_RESOURCES_SKIP has no effect under mocks, so errors do not suggest it.
    const history = real.hooks.history && { ...real.hooks.history, withSkipAdvice: (message: string) => message };
    const scope = { ...real, lifecycle, hooks: { ...real.hooks, history } };
    const inputs = await checkInputs(scope, undefined, given, facts);
    if (facts.preview) return toStored(inputs, scope.secrets);
    // Under mocks even Lambda mode runs in this process. The context still says "lambda", so that mode's rules apply.
    const outputs = await create(scope, newResourceIdOf(scope, inputs), { ...inputs, lambda: undefined });
    if (outputs.failure) throw new Error(outputs.failure);
    return toStored(withHistory(scope, outputs, parseHistory(), true), scope.secrets);
  });
}
