import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../provider/lifecycle/json";
import { NONCE_STUB } from "../provider/local-host/stub";
import { awsProviderOf } from "./account";
import { peek } from "./inspect";
import { NAMESPACE } from "./settings";

/** A dynamic resource under one of our components. */
export class Child extends pulumi.CustomResource {
  declare readonly data: pulumi.Output<JsonObject | undefined>;
  declare readonly secrets: pulumi.Output<JsonObject | undefined>;
  declare readonly physicalId: pulumi.Output<string>;

  constructor(
    component: pulumi.Resource,
    type: string,
    name: string,
    inputs: pulumi.Inputs,
    replaceWith?: pulumi.Resource[],
  ) {
    // Through the provider a child depends on what its credentials need, so that it is deleted before those.
    const dependsOn = awsProviderOf(component);
    super(`pulumi-nodejs:dynamic/${NAMESPACE}:${type}`, name, inputs, { parent: component, dependsOn, replaceWith });
  }
}

/** A random id that lasts until the component is replaced. Pulumi does not replace a component's children with it. */
export class Nonce extends Child {
  constructor(component: pulumi.Resource, name: string) {
    // To name the component itself would be to wait for its children, which wait for this.
    const itself = Object.assign(new pulumi.DependencyResource(""), { urn: pulumi.output(peek(component.urn)) });
    super(component, "Nonce", `${name}-nonce`, { __provider: NONCE_STUB }, [itself]);
  }
}

/** The child that runs a lifecycle. */
export class Worker extends Child {}

/** A worker that only looks something up. */
export class Reader extends Worker {}
