import type { StandardSchemaV1 } from "@standard-schema/spec";
import { messageOf } from "../aws";
import { digest, throwProblems, valueAt, type Problem } from "../primitives";
import type { AnyLifecycle } from "./lifecycle";

/** Checks an input against the lifecycle's schema, and returns either the properties or the problems. */
export async function validate(
  { schema }: AnyLifecycle,
  input: unknown,
): Promise<{ properties?: unknown; problems: Problem[] }> {
  let result: StandardSchemaV1.Result<unknown>;
  try {
    result = await schema["~standard"].validate(input);
  } catch (error) {
    // A transformation may throw, as on a value that a preview does not know yet.
    return { problems: [{ path: [], message: `The schema threw: ${messageOf(error)}` }] };
  }
  if (!result.issues) return { properties: result.value, problems: [] };
  const problems = result.issues.map(({ path = [], message }) => ({
    path: Array.from(path, (part) => String(typeof part === "object" ? part.key : part)),
    message,
  }));
  return { problems };
}

export async function parse(lifecycle: AnyLifecycle, input: unknown): Promise<unknown> {
  const { properties, problems } = await validate(lifecycle, input);
  throwProblems(problems);
  return properties;
}

/** Like `parse`, but for the input of a deployed resource. If the schema now refuses it, the error says what to do. */
export function parseDeployed(lifecycle: AnyLifecycle, input: unknown): Promise<unknown> {
  return parse(lifecycle, input).catch((error: unknown) => {
    throw noLongerAccepted(lifecycle, error);
  });
}

export const noLongerAccepted = ({ type }: AnyLifecycle, problems: unknown): Error =>
  new Error(
    `The schema of ${type} no longer accepts the properties that this resource was deployed with. ` +
      `Let it accept them until the resource has been updated or deleted.\n${messageOf(problems)}`,
  );

/** The part of an input whose change replaces the resource. */
export function replacementKeyOf(lifecycle: AnyLifecycle, input: unknown): unknown {
  const { replaceOn = [] } = lifecycle;
  if (lifecycle.readOnly) return [];
  if (!lifecycle.update) return input;
  return typeof replaceOn === "function" ? replaceOn(input) : replaceOn.map((key) => valueAt(input, [key]));
}

/** Makes a `resourceId` from a readable label and a digest of the values that tell this resource from others. */
export function resourceIdOf(label: string, ...identity: unknown[]): string {
  return `${label.replace(/[^A-Za-z0-9]+/g, "-").slice(0, 43)}-${digest(...identity)}`;
}
