export {
  encode,
  pack,
  REQUEST_PROPERTY,
  RESPONSE_ATTRIBUTE,
  type ComponentRequest,
  type ComponentResponse,
} from "./component-protocol";
export { componentHandler, lambdaHandler, type LambdaContext, type LambdaHandler } from "./handler";
export { OWN_STACK_VARIABLE, ROLE_PROPAGATION_SECONDS } from "./role-propagation";
export { eventsOfStack } from "./stack-events";
