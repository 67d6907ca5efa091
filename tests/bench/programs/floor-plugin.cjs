// The least that a plugin can do: each component has one child, which has one property and does nothing.
const pulumi = require("@pulumi/pulumi");

const version = "1.0.0";
const resources = {
  "floor:index:PlainParameter": { isComponent: true, inputProperties: { parameter: { type: "string" } } },
};

const provider = {
  version,
  schema: JSON.stringify({ name: "floor", version, resources }),
  async construct(name, type, inputs, options) {
    const parent = new pulumi.ComponentResource(type, name, {}, options);
    new pulumi.CustomResource("floor:index:Idle", name, inputs, { parent });
    return { urn: parent.urn, state: {} };
  },
  create: async () => ({ id: "idle", outs: {} }),
};

pulumi.provider.main(provider, process.argv.slice(2));
