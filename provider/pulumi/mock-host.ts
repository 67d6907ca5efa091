// The local host under `pulumi.runtime.setMocks`, where there is no engine, no earlier state and no AWS.
import { checkRegion, type Account } from "../aws/account";
import type { Clock, JsonObject } from "../primitives";
import { Accounts } from "./accounts";
import { checkInScope } from "./check";
import { checkJob } from "./check-job";
import { newDeployment, type Deployment } from "./deployment";
import { methodsOf } from "./provider";

/** A clock whose `sleep` returns at once. */
function instantClock(): Clock {
  let now = Date.now();
  return { now: () => now, sleep: (milliseconds) => Promise.resolve(void (now += milliseconds)) };
}

/** Checks and creates a job as a stack's first deployment would, and returns its outputs as the engine would get them. */
export function deployUnderMocks(
  inputs: JsonObject,
  account: Account,
  options: Pick<Deployment, "print" | "standIn">,
): Promise<JsonObject> {
  const clock = instantClock();
  const accounts = Object.assign(new Accounts({ clock }), { open: () => Promise.resolve(account) });
  return checkInScope(
    newDeployment({ ...options, clock, accounts }),
    undefined,
    inputs,
    async (scope, _, given, facts) => {
      checkRegion(account.clients.region);
      // No attempt is stored, and a job's preview has no AWS to ask.
      scope.memory.facts = { ...facts, attemptId: undefined };
      const checked = await (scope.lifecycle.readOnly ? methodsOf(scope).check : checkJob)(
        scope,
        undefined,
        given,
        facts,
      );
      // Under mocks even Lambda mode runs in this process. The context still says "lambda", so that mode's rules apply.
      return facts.preview ? checked : methodsOf(scope).deploy(scope, { ...checked, lambda: undefined });
    },
  );
}
