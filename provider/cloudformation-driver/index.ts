export { CloudFormationDriver } from "./driver";
export type { Answer, CustomResourceEvent, Exchange, Invocation, Outcome, Properties } from "./exchange";
export type { DeliveryOptions, DriverOptions, EventFields, FunctionOptions, StoryOptions } from "./options";
