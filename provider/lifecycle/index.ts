export { advance, isPending, partition, pauseOf, type JsonResult, type LifecycleCall, type Progress } from "./call";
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
export {
  defineLifecycle,
  fileOf,
  type AnyLifecycle,
  type Lifecycle,
  type Pending,
  type Permission,
  type Preview,
  type ReplyHooks,
  type Result,
  type Step,
  type TemplateShape,
} from "./lifecycle";
export {
  ONCE_PER_TRIGGER,
  type HistoryHooks,
  type Keys,
  type LoadedLifecycle,
  type MoveHooks,
  type Obstacle,
} from "./keys";
export { identityOf, parse, resourceIdOf, validate } from "./properties";
