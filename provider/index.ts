// The entry point `pulumi-aws-custom-resources/lifecycle`. It never loads Pulumi, so it can run in a Lambda.
export { lambdaHandler, type LambdaContext, type LambdaHandler } from "./lambda/handler";
export {
  defineLifecycle,
  type AnyLifecycle,
  type CheckContext,
  type Context,
  type DeleteContext,
  type LambdaMembers,
  type Lifecycle,
  type Logger,
  type LongWorkMembers,
  type OperationContext,
  type Pending,
  type Permission,
  type PlannedAction,
  type PollContext,
  type Preview,
  type PreviewMembers,
  type ReadMembers,
  type Result,
  type Step,
  type TemplateShape,
  type UpdateContext,
  type UpdateMembers,
} from "./lifecycle";
export type { Clock } from "./primitives";
