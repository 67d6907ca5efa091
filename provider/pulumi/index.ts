// The entry point `pulumi-aws-custom-resources/local-host`. Every user's state requires it and calls `provider`.
import { systemClock } from "../primitives";
import { engineAddress, printToEngine, warnAtEnd } from "./engine-log";
import { dynamicType } from "./protocol";
import { createProvider, type Provider } from "./provider";
import { SKIP_VARIABLE, SkipList } from "./skip-list";

/** @internal */
export { deployUnderMocks } from "./mock-host";

/**
 * For `diff`, `read` and `delete`, Pulumi prints an error's message, its `toString()` and its stack. Once is enough.
 */
function rethrowWithoutStack(error: unknown): never {
  throw Object.assign(error as Error, { toString: () => "custom-resources", stack: "see the resource's error" });
}

const skipList = new SkipList(process.env[SKIP_VARIABLE]);
if (process.env[SKIP_VARIABLE]) warnAtEnd(() => skipList.warnings());

/** @internal Creates the local host. `childType` gives the type tokens of the children that it serves. */
export function providerFor(childType: (type: string) => string): Provider {
  const engine = engineAddress();
  const host = createProvider({ clock: systemClock, print: printToEngine, childType, engine, skipList });
  return {
    ...host,
    diff: (...args) => host.diff(...args).catch(rethrowWithoutStack),
    read: (...args) => host.read(...args).catch(rethrowWithoutStack),
    delete: (...args) => host.delete(...args).catch(rethrowWithoutStack),
  };
}

export const provider: Provider = providerFor(dynamicType);
