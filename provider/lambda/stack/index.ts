import type { LoadedLifecycle } from "../../lifecycle";
import { upperFirst } from "../../primitives";
import { existingFunction } from "./existing-function";
import { stackLifecycle } from "./stack-lifecycle";

export type { LambdaSettings } from "./lambda-resource";
export { lastKeyIn, runInLambda } from "./run-in-lambda";

/** The lifecycles that keep a stack, by their types in users' state. They always run beside Pulumi. */
export const STACK_LIFECYCLES: Partial<Record<string, LoadedLifecycle>> = {
  // The component's job says what will happen.
  Stack: { lifecycle: stackLifecycle, preview: { action: () => undefined } },
  ExistingFunction: {
    lifecycle: existingFunction,
    keys: { notInRun: ["cloudFormationRoleArn"] },
    preview: {
      action: (operation, { type }: { type: string }) => `send ${upperFirst(operation)} to the function of ${type}`,
    },
  },
};
