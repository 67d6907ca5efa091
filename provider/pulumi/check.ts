// The start of Pulumi's `check`, for reads and jobs alike: it takes a component's inputs, and refuses what is wrong with
// them before anything is asked of AWS.
import { validate } from "../lifecycle";
import { throwProblems, valueAt, type JsonObject } from "../primitives";
import type { Deployment } from "./deployment";
import { withIgnoredChanges } from "./property-paths";
import { FORMAT, hasUnknown, UNKNOWN, type DeclaredInputs, type DeploymentFacts, type Inputs } from "./protocol";
import { runInScope, type Scope } from "./scope";
import { fromStored, toStored } from "./stored-state";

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
    await validateKnown(scope, given);
    if (olds) refuseUnaskedRegion(olds, given, facts);
    return toStored(await check(scope, olds, given, facts), scope.secrets);
  });
}

/** Validates the inputs, and ignores problems in values that are not known yet. */
async function validateKnown({ lifecycle }: Scope, { properties }: Inputs): Promise<void> {
  const touchesUnknown = (path: string[]) =>
    hasUnknown(valueAt(properties, path)) ||
    path.some((_, length) => valueAt(properties, path.slice(0, length)) === UNKNOWN);
  throwProblems((await validate(lifecycle, properties)).problems.filter(({ path }) => !touchesUnknown(path)));
}

/** Refuses a change of region that the program may not have meant. */
function refuseUnaskedRegion(olds: Inputs, { aws }: Inputs, facts: DeploymentFacts): void {
  const from = olds.aws.region;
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
