export { STACK_LIFECYCLES } from "./lifecycles";
export { lastKeyIn, runInLambda, type LambdaSettings } from "./run-in-lambda";
