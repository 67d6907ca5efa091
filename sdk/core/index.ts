export { providerChoiceOf } from "./aws-provider";
export { componentError, withoutHooks, type CommonArgs, type ComponentOptions } from "./component";
export { installedPathOf } from "./installed-path";
export { addStack, LifecycleRunner } from "./lifecycle-runner";
export { readOutput, registrationOf, stateOf, timeoutsIn, watchDeleteBeforeReplace } from "./pulumi-internals";
export { customResourcesIn, inspectInput, mapUrnToResources } from "./resource-tree";
export { runtime, type ComponentRuntime } from "./runtime";
export { configOf, governanceOf, modeOf, NAMESPACE, templates } from "./settings";
export type { WantedParameters } from "./upstream";
