// The resource options that Pulumi ignores on a component, and that ours hand on to their job.
import * as pulumi from "@pulumi/pulumi";
import { same, secondsIn } from "../../provider/primitives";
import type { DeploymentFacts } from "../../provider/pulumi/protocol";
import { componentError, type ComponentOptions } from "./component";
import { engineAddress, registrationOf } from "./pulumi-internals";

/** These args are not properties of the lifecycle, so `ignoreChanges` and `replaceOnChanges` cannot apply to them. */
const WHERE_TO_RUN_ARGS = /^(mode|serviceToken|region|policy|codeBucket)\b/;

function timeoutsOf(component: pulumi.Resource, given: pulumi.CustomTimeouts = {}): DeploymentFacts["timeouts"] {
  const entries = (["create", "update", "delete"] as const).flatMap((operation) => {
    const text = given[operation];
    if (!text) return [];
    const seconds = secondsIn(text);
    if (seconds === undefined)
      throw componentError(component, `customTimeouts.${operation}: must be a duration such as "1h30m".`);
    return [[operation, Math.ceil(seconds)] as const];
  });
  return entries.length ? Object.fromEntries(entries) : undefined;
}

/** Reads the options that the local host acts on, and warns of those that cannot have any effect. */
export async function readJobOptions(
  component: pulumi.Resource,
  given: ComponentOptions,
): Promise<Partial<DeploymentFacts>> {
  const registered = await registrationOf(component);
  const options: Omit<pulumi.CustomResourceOptions, "provider" | "transforms"> = { ...given, ...registered };
  const { ignoreChanges, replaceOnChanges, deleteBeforeReplace, customTimeouts } = options;
  const warn = (message: string) => void pulumi.log.warn(message, component);
  for (const [option, paths = []] of Object.entries({ ignoreChanges, replaceOnChanges })) {
    const stray = paths.find((path) => WHERE_TO_RUN_ARGS.test(path));
    if (stray) warn(`${option}: has no effect on ${stray}, which says where the work runs. Keep that arg as it was.`);
  }
  if (options.additionalSecretOutputs?.length) {
    warn("additionalSecretOutputs: has no effect on a component. Use pulumi.secret(output), or the arg `secure`.");
  }
  if (options.import) warn("import: has no effect on a component, which is created as if it were new. Remove it.");
  // The job gets these two options in its constructor, before we can see what a transformation has set.
  const setByTransformation = {
    hooks: registered?.hasHooks,
    hideDiffs: !same(options.hideDiffs ?? [], given.hideDiffs ?? []),
  };
  for (const [option] of Object.entries(setByTransformation).filter(([, isSet]) => isSet)) {
    warn(
      `${option}: does not reach the child resource that does the work when a transformation sets it. Set it in the component's own options.`,
    );
  }
  const unlessEmpty = (paths?: string[]) => (paths?.length ? paths : undefined);
  return {
    ignoreChanges: unlessEmpty(ignoreChanges),
    replaceOnChanges: unlessEmpty(replaceOnChanges),
    deleteBeforeReplace: deleteBeforeReplace === true || undefined,
    timeouts: timeoutsOf(component, customTimeouts),
  };
}

const warnedEngines = new Set<string>();

/** Warns once for each deployment if the engine's settings or version could repeat a job, or fail to run it again. */
export async function warnOfUnsafeEngine(component: pulumi.Resource): Promise<void> {
  const engine = engineAddress();
  if (!engine || warnedEngines.has(engine)) return;
  warnedEngines.add(engine);
  const warn = (message: string) => pulumi.log.warn(message, component);
  if (/^(1|true)$/i.test(process.env.PULUMI_SKIP_CHECKPOINTS ?? "")) {
    await warn(
      "PULUMI_SKIP_CHECKPOINTS is set, so a deployment that is killed forgets its tasks and calls, and the next one repeats them. Unset it.",
    );
  }
  await pulumi
    .requirePulumiVersion(">=3.260.0-0")
    .catch(() =>
      warn("This Pulumi CLI is older than 3.260, so --replace of a component may not run its work again. Upgrade it."),
    );
}
