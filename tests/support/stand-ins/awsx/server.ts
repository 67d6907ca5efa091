// Stands in for pulumi-resource-awsx. It is a real component provider, so the engine orders its children as it would
// those of awsx.
import * as pulumi from "@pulumi/pulumi";
import { fargateService, fargateTaskDefinition } from "./ecs";
import { vpc } from "./vpc";

type Component = (name: string, args: never, parent: pulumi.Resource) => pulumi.Inputs;

const COMPONENTS: Record<string, Component> = {
  "awsx:ec2:Vpc": vpc,
  "awsx:ecs:FargateService": fargateService,
  "awsx:ecs:FargateTaskDefinition": fargateTaskDefinition,
};

void pulumi.provider.main(
  {
    version: process.env.STAND_IN_VERSION ?? "",

    async construct(name, type, inputs, options) {
      const component = COMPONENTS[type];
      if (!component) throw new Error(`The awsx stand-in does not support ${type}.`);
      const parent = new pulumi.ComponentResource(type, name, {}, options);
      return { urn: parent.urn, state: component(name, inputs as never, parent) };
    },
  },
  process.argv.slice(2),
);
