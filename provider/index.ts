// The entry point `pulumi-aws-custom-resources/lifecycle`. It never loads Pulumi, so it can run in a Lambda.
export { lambdaHandler } from "./lambda-host/handler";
export type { LambdaContext, LambdaHandler } from "./lambda-host/handler";
export type { Clock } from "./lifecycle/clock";
export type {
  CheckContext,
  Context,
  DeleteContext,
  Logger,
  OperationContext,
  PollContext,
  UpdateContext,
} from "./lifecycle/context";
export { defineLifecycle } from "./lifecycle/lifecycle";
export type { AnyLifecycle, Lifecycle, Pending, Permission, Result, Step, TemplateShape } from "./lifecycle/lifecycle";
