// A stack that has a resource of the AWS provider, and reads parameters with our component or with its data source.
const aws = require("@pulumi/aws");
const pulumi = require("@pulumi/pulumi");

const readers = {
  ours: (name) => new (require("pulumi-aws-custom-resources").GuSSMParameter)(name, { parameter: `/bench/${name}` }),
  dataSource: (name) => aws.ssm.getParameterOutput({ name: `/bench/${name}` }),
};

new aws.ssm.Parameter("owner", { name: "/bench/owner", type: "String", value: "shop" });
const values = Array.from({ length: Number(process.env.SIZE) }, (_, at) => readers[process.env.READER](`p${at}`).value);
exports.distinct = pulumi.all(values).apply((all) => new Set(all).size);
