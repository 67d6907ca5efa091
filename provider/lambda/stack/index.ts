import type { LoadedLifecycle } from "../../lifecycle";
import { existingFunction } from "./existing-function";
import { stackLifecycle } from "./stack-lifecycle";

export type { LambdaSettings } from "./lambda-resource";
export { readResponse, runInLambda } from "./run-in-lambda";

/** The lifecycles that manage a CloudFormation stack, by their types in users' state. They always run locally. */
export const STACK_LIFECYCLES: Partial<Record<string, LoadedLifecycle>> = {
  Stack: { lifecycle: stackLifecycle },
  ExistingFunction: { lifecycle: existingFunction, hooks: { notInRun: ["cloudFormationRoleArn"], resumes: true } },
};
