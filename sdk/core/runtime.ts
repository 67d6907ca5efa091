// These types come from their own file, because the compiler needs seconds to read all of `@pulumi/aws`.
import type { getStack, GetStackArgs, GetStackResult } from "@pulumi/aws/cloudformation/getStack";
import type { Stack, StackArgs } from "@pulumi/aws/cloudformation/stack";
import type * as pulumi from "@pulumi/pulumi";
import { lazy } from "../../provider/primitives";
import { dynamicType, pluginType } from "../../provider/pulumi/protocol";
import { providerStub } from "./installed-path";

const aws = lazy(
  () => require("@pulumi/aws") as { cloudformation: { Stack: typeof Stack; getStack: typeof getStack } },
);

/** All that differs between a component in a Node program and one in the plugin. */
export interface ComponentRuntime {
  /** The type token of a child, by its lifecycle's type. */
  childType: (type: string) => string;
  /** That child's token in the other runtime. It is an alias, so that a stack can move between languages. */
  otherChildType: (type: string) => string;
  providerStub: () => string;
  /** Awaited before registering a job that has no history yet. An earlier release may have deployed that job. */
  beforeUnknownJob?: (nonce: pulumi.Resource) => Promise<void>;
  /** @internal Left out of the declarations, so that the compiler need not read those of `@pulumi/aws`. */
  newStack: (name: string, args: StackArgs, opts: pulumi.CustomResourceOptions) => Pick<Stack, "outputs">;
  /** @internal */
  getStack: (args: GetStackArgs, opts: pulumi.InvokeOptions) => Promise<Partial<GetStackResult>>;
}

/** The runtime of a Node program. The plugin overwrites it before it makes a component. */
export const runtime: ComponentRuntime = {
  childType: dynamicType,
  otherChildType: pluginType,
  providerStub,
  newStack: (name, args, opts) => new aws.cloudformation.Stack(name, args, opts),
  getStack: (args, opts) => aws.cloudformation.getStack(args, opts),
};
