// What the `task` command takes from the local host, so that it reads a stack's state as a deployment would.
export { findUnstoredRuns } from "./interruptions";
export { callOf } from "./operations";
export { basePlanOf, withInterruptions } from "./plan";
export { newDeployment, runInScope, type Deployment, type Scope } from "./scope";
export { fromStored, upgrade } from "./stored-state";
