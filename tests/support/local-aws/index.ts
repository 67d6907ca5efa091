export { failing, type Behaviour, type Ending } from "./ecs/behaviour";
export { realProcess, type Image } from "./ecs/real-process";
export type { TaskRun } from "./ecs/task-run";
export type { Call, Permission } from "./gateway/call";
export type { Fault, FaultOptions } from "./gateway/faults";
export { LocalAws, type LocalAwsOptions } from "./local-aws";
export type { Place } from "./place";
export { retriesOn } from "./time/sdk-retries";
export { VirtualClock } from "./time/virtual-clock";
