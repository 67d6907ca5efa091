export {
  canUpdate,
  ONCE_PER_TRIGGER,
  RunFailedError,
  type BuiltInHooks,
  type DeleteHooks,
  type FoundRun,
  type LoadedLifecycle,
  type MoveHooks,
  type Obstacle,
  type TemplateHooks,
} from "./built-in-hooks";
export {
  startOrPoll,
  isPending,
  splitSecrets,
  pollDelayMs,
  type JsonResult,
  type LifecycleCall,
  type Progress,
} from "./call";
export {
  createContext,
  createLogger,
  type CheckContext,
  type Context,
  type DeleteContext,
  type Logger,
  type LogSink,
  type OperationContext,
  type PollContext,
  type UpdateContext,
} from "./context";
export { defineLifecycle, fileOf, lifecycleIn } from "./define";
export { isAlike, isSameRequest, requestKeysOf, type RequestKeys } from "./delete-keys";
export type {
  AnyLifecycle,
  LambdaMembers,
  Lifecycle,
  LongWorkMembers,
  Pending,
  Permission,
  PlannedAction,
  Preview,
  PreviewMembers,
  ReadMembers,
  Result,
  Step,
  TemplateShape,
  UpdateMembers,
} from "./lifecycle";
export { noLongerAccepted, replacementKeyOf, parse, resourceIdOf, validate } from "./properties";
export { acceptingRunArgs, keyOfRunArg, ownPropertiesOf, runArgAt, type RunArg } from "./run-args";
