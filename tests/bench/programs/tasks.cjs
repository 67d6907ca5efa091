// A stack of tasks that share one definition, and each run once for a release.
const { ECSRunTask } = require("pulumi-aws-custom-resources");

const { SIZE, MODE, RELEASE = "1" } = process.env;
const tasks = Array.from({ length: Number(SIZE) }, (_, index) => {
  const args = { cluster: "bench", taskDefinition: `bench:${RELEASE}`, command: ["migrate", `tenant-${index}`] };
  return new ECSRunTask(`migrate-${index}`, { ...args, oncePer: [`${RELEASE}.0.0`], mode: MODE });
});
exports.runs = tasks[0].runs.length;
