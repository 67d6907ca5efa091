// The plugin, Lambda mode, a template and the mocks, each with a small input and a large one.
import { CloudFormationDriver } from "pulumi-aws-custom-resources/testing";
import { handlerFile } from "../../../provider/lambda/template/function";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { NO_REAL_ACCOUNT } from "../../support/aws-isolation";
import { CHECKOUT } from "../../support/checkout";
import { run } from "../../support/processes/subprocess";
import { costOf } from "../cost";
import { growth, type Figure, type Sizes } from "../figures";
import { addParameters, distantAws, prepare, type Plan } from "../plan";
import { interleave } from "../sampling";
import { costOfFirstUp, nodeStack, yamlStack } from "../stacks";

export async function pluginTasks({ size, turns }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(3), size(30)];
  const taskOf = (index: number) => ({
    type: "custom-resources:ECSRunTask",
    properties: { cluster: "bench", taskDefinition: "bench:1", command: ["migrate", `tenant-${index}`] },
  });
  const costs = await interleave(turns(1), sizes, async (tasks) =>
    costOfFirstUp(await yamlStack(await distantAws(), tasks, taskOf), tasks),
  );
  return growth((it) => `YAML: first \`up\` of ${it} tasks`, sizes, costs);
}

export async function lambdaMode({ size, turns }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(2), size(16)];
  const costs = await interleave(turns(1), sizes, async (tasks) => {
    const world = await LambdaWorld.start();
    try {
      return await costOfFirstUp(await nodeStack(prepare(world.aws), "tasks", tasks, { MODE: "lambda" }), tasks);
    } finally {
      await world.stop();
    }
  });
  return growth((it) => `Lambda mode: first \`up\` of ${it} tasks`, sizes, costs);
}

export async function template({ size, turns }: Plan): Promise<Figure[]> {
  const sizes: Sizes = [size(100), size(1000)];
  const costs = await interleave(turns(1), sizes, async (names) => {
    const aws = await distantAws();
    const properties = { Names: addParameters(aws, names, 20), Keys: ["image-0"] };
    const type = "SsmParseDict";
    const driver = await CloudFormationDriver.start({ handler: handlerFile(type), type, endpoint: aws.url });
    const create = async () => {
      const { status, reason } = await driver.create(properties);
      if (status !== "SUCCESS") throw new Error(reason);
    };
    return costOf(create, aws).finally(() => driver.stop());
  });
  return growth((it) => `A template: \`Custom::SsmParseDict\` of ${it} names`, sizes, costs);
}

export async function mocks({ size, turns }: Plan): Promise<Figure[]> {
  const services: Sizes = [size(20), size(200)];
  const options = { cwd: CHECKOUT, env: NO_REAL_ACCOUNT };
  const costs = await interleave(turns(1), services, (it) =>
    costOf(() => run(process.execPath, ["tests/bench/programs/mocked.cjs", String(it)], options)),
  );
  return growth((it) => `The mocks: a test of ${it} components`, [3 * services[0], 3 * services[1]], costs);
}
