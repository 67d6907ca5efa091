import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../provider/lifecycle/json";
import { NONCE_STUB } from "../provider/local-host/stub";
import { awsProviderOf } from "./account";
import { peek } from "./inspect";
import { NAMESPACE } from "./settings";

export interface ChildOptions extends Pick<pulumi.ResourceOptions, "replaceWith"> {
  /** What it does, where it runs a component's lifecycle. */
  role?: "reads" | "works";
  needs?: Promise<Iterable<pulumi.Resource>>;
}

/** A dynamic resource under one of our components. */
export class Child extends pulumi.CustomResource {
  declare readonly data: pulumi.Output<JsonObject | undefined>;
  declare readonly secrets: pulumi.Output<JsonObject | undefined>;
  declare readonly physicalId: pulumi.Output<string>;
  readonly role: ChildOptions["role"];

  constructor(component: pulumi.Resource, type: string, name: string, inputs: pulumi.Inputs, options: ChildOptions) {
    const { role, needs, replaceWith } = options;
    // Through the provider a child depends on what its credentials need, so that it is deleted before those.
    const provider = [awsProviderOf(component) ?? []].flat();
    const dependsOn = needs?.then((resources) => [...provider, ...resources]) ?? provider;
    // For its report of leaked promises, Pulumi formats four stack traces for each input. That is most of what a read
    // costs, and they would only ever point here.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    try {
      super(`pulumi-nodejs:dynamic/${NAMESPACE}:${type}`, name, inputs, { parent: component, dependsOn, replaceWith });
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
    this.role = role;
  }
}

/** A random id that lasts until the component is replaced. Pulumi does not replace a component's children with it. */
export class Nonce extends Child {
  constructor(component: pulumi.Resource, name: string) {
    // To name the component itself would be to wait for its children, which wait for this.
    const itself = Object.assign(new pulumi.DependencyResource(""), { urn: pulumi.output(peek(component.urn)) });
    super(component, "Nonce", `${name}-nonce`, { __provider: NONCE_STUB }, { replaceWith: [itself] });
  }
}
