// `oncePer` and `triggers` say when a lifecycle runs. A built-in has them among its properties. A user's lifecycle may
// have properties of its own with those names, so there they travel under other keys, which the lifecycle never sees.
import type { StandardSchemaV1 } from "@standard-schema/spec";
import { isObject } from "../primitives";
import type { AnyLifecycle } from "./lifecycle";

export type RunArg = "oncePer" | "triggers";

/** The key among a resource's properties that holds one of its component's two args. */
export const keyOfRunArg = (arg: RunArg, { file }: { file?: string }): string => (file ? `$${arg}` : arg);

/** The arg for which a key among a user's properties stands, if any. */
export const runArgAt = (key = ""): string | undefined => /^\$(oncePer|triggers)$/.exec(key)?.[1];

/** The properties as the program wrote them for its lifecycle. */
export function ownPropertiesOf<Input>(input: Input): Input {
  return isObject(input)
    ? (Object.fromEntries(Object.entries(input).filter(([key]) => !runArgAt(key))) as Input)
    : input;
}

/** The lifecycle, with a schema that is given only its own properties. */
export function acceptingRunArgs(lifecycle: AnyLifecycle): AnyLifecycle {
  const standard = lifecycle.schema["~standard"];
  const schema: StandardSchemaV1 = {
    "~standard": { ...standard, validate: (input) => standard.validate(ownPropertiesOf(input)) },
  };
  return Object.create(lifecycle, { schema: { value: schema } }) as AnyLifecycle;
}
