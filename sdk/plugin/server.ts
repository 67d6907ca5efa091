// Serves the same components and the same local host as a Node program uses. The plugin adds no behaviour of its own.
import * as pulumi from "@pulumi/pulumi";
import { dynamicType, pluginType, PROVIDER_STUB } from "../../provider/pulumi/protocol";
import { runtime, type ComponentRuntime } from "../core";
import { children } from "./children";
import { call, construct } from "./components";
import { replaceEarlierPlugins } from "./earlier-plugins";
import { findProject } from "./project";
import { loadSchema, schemaTextFor } from "./schema";

/** The plugin goes without `@pulumi/aws`, which would double its size and choose the AWS provider's version. */
class Stack extends pulumi.CustomResource {
  declare readonly outputs: pulumi.Output<Record<string, string>>;
}

const inPlugin: ComponentRuntime = {
  childType: pluginType,
  otherChildType: dynamicType,
  // The plugin never evaluates the stub. It is stored so that a child's state is the same as under a Node program.
  providerStub: () => PROVIDER_STUB,
  beforeUnknownJob: replaceEarlierPlugins,
  newStack: (name, args, opts) =>
    new Stack("aws:cloudformation/stack:Stack", name, { ...args, outputs: undefined }, opts),
  getStack: (args, opts) => pulumi.runtime.invoke("aws:cloudformation/getStack:getStack", args, opts),
};

/** gRPC's CANCELLED and UNAVAILABLE, which a request gets if it is under way when a failure ends the deployment. */
const ENGINE_HAS_STOPPED = [1, 14];

/** Pulumi prints the `stack` of an unhandled error, which here would only bury the failure's own message. */
function hideStackOfRefusedRequest(error: unknown): void {
  if (error instanceof Error && "code" in error && ENGINE_HAS_STOPPED.includes(Number(error.code)))
    error.stack = error.message;
}

export function serve(args: string[]): Promise<void> {
  Object.assign(runtime, inPlugin);
  const schema = loadSchema();
  const provider: pulumi.provider.Provider = {
    ...children,
    version: schema.version,
    schema: schemaTextFor(schema, findProject(process.cwd())?.runtime),
    construct: (...request) => construct(schema, ...request),
    call: (...request) => call(schema, ...request),
  };
  process.prependListener("unhandledRejection", hideStackOfRefusedRequest);
  return pulumi.provider.main(provider, args);
}
