// The local host under `pulumi.runtime.setMocks`, where there is no engine, no earlier state and no AWS.
import { checkRegion, type Account } from "../aws/account";
import type { AnyLifecycle } from "../lifecycle";
import type { Clock, JsonObject } from "../primitives";
import { Accounts } from "./accounts";
import { inputsOf } from "./check";
import { checkJob } from "./check-job";
import type { Print } from "./engine-log";
import { jobs } from "./jobs";
import type { DeclaredInputs, DeploymentFacts } from "./protocol";
import { checkRead, reads } from "./reads";
import { newDeployment, runInScope } from "./scope";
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
  const given = inputsOf(declared, facts);

  return runInScope(newDeployment({ clock, print, accounts }), given, async (real) => {
    checkRegion(account.clients.region);
    const scope = { ...real, lifecycle: { ...real.lifecycle, ...standIn(real.lifecycle) } };
    const [check, methods] = real.lifecycle.readOnly ? [checkRead, reads] : [checkJob, jobs];
    const inputs = await check(scope, undefined, given, facts);
    if (facts.preview) return toStored(inputs, scope.secrets);
    // Under mocks even Lambda mode runs in this process. The context still says "lambda", so that mode's rules apply.
    return toStored((await methods.create(scope, { ...inputs, lambda: undefined })).outputs, scope.secrets);
  });
}
