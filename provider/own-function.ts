// Stands for `pulumi-aws-custom-resources/lifecycle` in the bundle of a component's own function.
export { componentHandler as lambdaHandler } from "./lambda/handler";
export { defineLifecycle } from "./lifecycle";
