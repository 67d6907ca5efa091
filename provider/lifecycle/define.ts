import { existsSync, realpathSync } from "node:fs";
import { fileURLToPath } from "node:url";
import type { StandardSchemaV1 } from "@standard-schema/spec";
import type { AnyLifecycle, Lifecycle } from "./lifecycle";

/**
 * Defines a lifecycle. TypeScript infers the type of its properties from the schema, and the types of its data and
 * state from what `create` and `poll` return.
 */
export function defineLifecycle<Input, Properties, Data extends object = object, State = never>(
  lifecycle: Lifecycle<Input, Properties, Data, State>,
): Lifecycle<Input, Properties, Data, State> {
  const problem = problemInDefinition(lifecycle);
  if (problem) throw new Error(problem);
  return lifecycle;
}

/** Finds the mistakes that TypeScript would have caught, for a lifecycle that is written in JavaScript. */
function problemInDefinition({ type = "", schema, create }: Partial<Record<keyof AnyLifecycle, unknown>>) {
  if (typeof type !== "string" || !/^[A-Za-z][A-Za-z0-9]{0,51}$/.test(type)) {
    return `${JSON.stringify(type)} cannot be a lifecycle's type. Use up to 52 letters and digits, as in "DnsRecord".`;
  }
  if (!(schema as Partial<StandardSchemaV1> | undefined)?.["~standard"]) {
    return `The lifecycle ${type} needs a Standard Schema as its \`schema\`, such as one of valibot or zod.`;
  }
  return typeof create === "function" ? undefined : `The lifecycle ${type} needs a \`create\` function.`;
}

/** The path of the file that exports a user's lifecycle. */
export function fileOf({ file = "", type }: AnyLifecycle): string {
  const path = file.startsWith("file:") ? fileURLToPath(file) : file;
  if (existsSync(path)) return realpathSync(path);
  throw new Error(
    `The lifecycle ${type} ${file ? `is not in ${file}` : "does not say where it is"}. ` +
      "Give it `file: __filename`, or `file: import.meta.url` in an ES module.",
  );
}

/**
 * Looks among a file's exports, and at the exports object itself, as with `module.exports = defineLifecycle(…)`. Its text
 * goes into each function's bundle, so it must refer to nothing outside itself.
 */
export const lifecycleIn = (all: object, type: string): AnyLifecycle | undefined =>
  ([all, ...(Object.values(all) as unknown[])] as (Partial<AnyLifecycle> | undefined)[]).find(
    (it) => it?.type === type && it.create,
  ) as AnyLifecycle | undefined;
