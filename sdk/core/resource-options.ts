// The resource options that Pulumi ignores on a component, and that ours hand on to their job.
import * as pulumi from "@pulumi/pulumi";
import { secondsIn } from "../../provider/primitives";
import type { DeploymentFacts } from "../../provider/pulumi/protocol";
import { componentError, type ComponentOptions } from "./component";
import { registrationOf } from "./pulumi-internals";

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

/** Reads the options that the local host acts on, and refuses those that cannot have any effect. */
export async function readJobOptions(
  component: pulumi.Resource,
  given: ComponentOptions,
): Promise<Partial<DeploymentFacts>> {
  const options: Omit<pulumi.CustomResourceOptions, "provider" | "transforms"> = {
    ...given,
    ...(await registrationOf(component)),
  };
  const { ignoreChanges, replaceOnChanges, deleteBeforeReplace, customTimeouts } = options;
  const refusal = (message: string) => componentError(component, message);
  for (const [option, paths = []] of Object.entries({ ignoreChanges, replaceOnChanges })) {
    const stray = paths.find((path) => WHERE_TO_RUN_ARGS.test(path));
    if (stray)
      throw refusal(`${option}: cannot apply to ${stray}, which says where the work runs. Take it off the list.`);
  }
  if (options.additionalSecretOutputs?.length)
    throw refusal(
      "additionalSecretOutputs: hides nothing of a component. Use the arg `secure`, or pulumi.secret(output).",
    );
  if (options.import)
    throw refusal("import: a component cannot be imported, and would be created anew. Remove the option.");
  const unlessEmpty = (paths?: string[]) => (paths?.length ? paths : undefined);
  return {
    ignoreChanges: unlessEmpty(ignoreChanges),
    replaceOnChanges: unlessEmpty(replaceOnChanges),
    deleteBeforeReplace: deleteBeforeReplace === true || undefined,
    timeouts: timeoutsOf(component, customTimeouts),
  };
}

/** Refuses an engine whose settings or version could repeat a job, or fail to run it again. */
export async function refuseUnsafeEngine(component: pulumi.Resource): Promise<void> {
  if (/^(1|true)$/i.test(process.env.PULUMI_SKIP_CHECKPOINTS ?? "")) {
    const consequence =
      "so a deployment that is killed would forget its tasks and calls, and the next would repeat them";
    throw componentError(component, `PULUMI_SKIP_CHECKPOINTS is set, ${consequence}. Unset it.`);
  }
  await pulumi.requirePulumiVersion(">=3.260.0-0").catch(() => {
    throw componentError(component, "A Pulumi CLI before 3.260 may not run a replaced component again. Upgrade it.");
  });
}
