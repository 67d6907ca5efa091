import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../provider/lifecycle/json";
import { awsProviderOf } from "./account";
import { NAMESPACE } from "./settings";

/** A dynamic resource under one of our components. */
export class Child extends pulumi.CustomResource {
  declare readonly data: pulumi.Output<JsonObject | undefined>;
  declare readonly secrets: pulumi.Output<JsonObject | undefined>;
  declare readonly physicalId: pulumi.Output<string>;

  constructor(component: pulumi.Resource, type: string, name: string, inputs: pulumi.Inputs) {
    // Through the provider a child depends on what its credentials need, so that it is deleted before those.
    const dependsOn = awsProviderOf(component);
    super(`pulumi-nodejs:dynamic/${NAMESPACE}:${type}`, name, inputs, { parent: component, dependsOn });
  }
}

/** The child that runs a lifecycle. */
export class Worker extends Child {}

/** A worker that only looks something up. */
export class Reader extends Worker {}
