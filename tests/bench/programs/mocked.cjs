// A unit test of a program with many services, each of which has the usual three components.
const assert = require("node:assert/strict");
const pulumi = require("@pulumi/pulumi");
const { ECSRunTask, GuSSMParameter, ParseDict } = require("pulumi-aws-custom-resources");
const { customResourceMocks } = require("pulumi-aws-custom-resources/testing");

async function main(size) {
  const names = Array.from({ length: size }, (_, index) => `service-${index}`);
  const parameters = Object.fromEntries(names.map((name) => [`/bench/${name}`, { web: "1.4.2" }]));
  const mocks = customResourceMocks({ parameters });
  await pulumi.runtime.setMocks(mocks.wrap());
  for (const name of names) {
    const oncePer = [new ParseDict(name, { names: [`/bench/${name}`] }).get("web")];
    const environment = { SETTINGS: new GuSSMParameter(name, { parameter: `/bench/${name}` }).value };
    new ECSRunTask(name, { cluster: "bench", taskDefinition: "bench:1", command: ["migrate"], environment, oncePer });
  }
  await mocks.settled();
  assert.equal(Object.keys(mocks.tasks).length, size);
}

void main(Number(process.argv[2]));
