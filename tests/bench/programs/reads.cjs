// A stack of many reads, made in one of three ways. Each is a component with one dynamic child.
const pulumi = require("@pulumi/pulumi");
const unset = require("./unset-properties.cjs")(12);

// Written out, like the package's own. Pulumi's closure serialiser would slow the floor, and so hide our costs.
const IDLE_STUB = 'exports.handler = () => ({ create: async () => ({ id: "idle", outs: {} }) });';

async function read(Name) {
  const { SSMClient, GetParameterCommand } = require("@aws-sdk/client-ssm");
  const { Parameter } = await new SSMClient().send(new GetParameterCommand({ Name }));
  return Parameter.Value;
}

const usual = {
  create: async ({ parameter }) => ({ id: parameter, outs: { parameter, value: await read(parameter) } }),
  diff: async (_, olds, { parameter }) => ({ changes: olds.value !== (await read(parameter)) }),
};

const under = (name) => ({ parent: new pulumi.ComponentResource("custom-resources:index:PlainParameter", name) });

const sides = {
  ours: (name, args) => new (require("pulumi-aws-custom-resources").GuSSMParameter)(name, args),
  floor: (name, args) =>
    new pulumi.CustomResource(
      "pulumi-nodejs:dynamic:Resource",
      name,
      { ...args, ...unset, __provider: IDLE_STUB },
      under(name),
    ),
  usual: (name, args) => new pulumi.dynamic.Resource(usual, name, args, under(name)),
};

for (let index = 0; index < Number(process.env.READS); index++) {
  sides[process.env.SIDE](`p${index}`, { parameter: `/bench/p${index}` });
}
