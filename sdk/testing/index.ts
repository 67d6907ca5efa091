export { CloudFormationDriver } from "./driver";
export { customResourceMocks, secureString, stringList } from "./mocks";
export type {
  CallArgs,
  CustomResourceMocks,
  MockCall,
  MockOptions,
  MockResource,
  MockTask,
  TaskArgs,
  TypedValue,
} from "./mocks";
export type { DeliveryOptions, DriverOptions, EventFields, FunctionOptions, OperationOptions } from "./options";
export type { Answer, CustomResourceEvent, EventResult, Invocation, Outcome, Properties } from "./results";
