// What the `task` command takes from the local host, so that it reads a stack's state as a deployment would.
export { callOf } from "./calls";
export { taskCommandOf } from "./command-lines";
export { newDeployment, type Deployment } from "./deployment";
export { findUnstoredRuns } from "./interruptions";
export { basePlanOf, withInterruptions } from "./plan";
export { runInScope, type Scope } from "./scope";
export { fromStored, upgrade } from "./stored-state";
