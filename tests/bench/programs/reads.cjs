// A stack that reads many parameters.
const { GuSSMParameter } = require("pulumi-aws-custom-resources");

for (let index = 0; index < Number(process.env.SIZE); index++) {
  new GuSSMParameter(`p${index}`, { parameter: `/bench/p${index}` });
}
