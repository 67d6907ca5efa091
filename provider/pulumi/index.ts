// The entry point `pulumi-aws-custom-resources/local-host`. Every user's state requires it and calls `provider`.
import { systemClock } from "../primitives";
import { Answers, VARIABLES } from "./answers";
import { engineAddress, printToEngine, showBelowTable, warnAtEnd } from "./engine-log";
import { dynamicType, fetchStayingLists, type Progress } from "./protocol";
import { createProvider, type Provider } from "./provider";

/** @internal */
export { deployUnderMocks } from "./mock-host";
/** @internal */
export * as stateReader from "./state-reader";

/**
 * For `diff`, `read` and `delete`, Pulumi prints an error's message, its `toString()` and its stack. Once is enough.
 */
function rethrowWithoutStack(error: unknown): never {
  throw Object.assign(error as Error, { toString: () => "custom-resources", stack: "see the resource's error" });
}

/**
 * The engine would show the `reasons` of a failure that it stores, and keep them in state as plain text. A message may
 * quote a task's log, so it is printed here instead.
 */
async function printIfStored(error: unknown): Promise<never> {
  const { urn, message } = error as Error & { urn?: string };
  if (urn) await printToEngine(urn, "error", message);
  throw error;
}

const answers = new Answers(process.env);
if (Object.values(VARIABLES).some((name) => process.env[name])) warnAtEnd(() => answers.warnings());

/** @internal Creates the local host. `childType` gives the type tokens of the children that it serves. */
export function providerFor(childType: (type: string) => string): Provider {
  const stayingLists = (progress?: Progress) => fetchStayingLists(engineAddress() ?? "", progress);
  const display = { print: printToEngine, showBelowTable };
  const host = createProvider({ clock: systemClock, ...display, childType, answers, stayingLists });
  return {
    ...host,
    diff: (...args) => host.diff(...args).catch(rethrowWithoutStack),
    create: (...args) => host.create(...args).catch(printIfStored),
    update: (...args) => host.update(...args).catch(printIfStored),
    read: (...args) => host.read(...args).catch(rethrowWithoutStack),
    delete: (...args) => host.delete(...args).catch(rethrowWithoutStack),
  };
}

export const provider: Provider = providerFor(dynamicType);
