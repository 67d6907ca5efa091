// The least that Pulumi needs for a stack of components: each has one child, which has one property and does nothing.
const pulumi = require("@pulumi/pulumi");

// Written out, like the package's own. Pulumi's closure serialiser would slow the floor, and so hide our costs.
const __provider = 'exports.handler = () => ({ create: async () => ({ id: "idle", outs: {} }) });';

for (let index = 0; index < Number(process.env.SIZE); index++) {
  const parent = new pulumi.ComponentResource("floor:index:Component", `p${index}`);
  const properties = { parameter: `/bench/p${index}`, __provider };
  new pulumi.CustomResource("pulumi-nodejs:dynamic:Resource", `p${index}`, properties, { parent });
}
