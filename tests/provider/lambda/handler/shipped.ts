import assert from "node:assert/strict";
import { CloudFormationDriver, type FunctionOptions } from "pulumi-aws-custom-resources/testing";
import type { BuiltInType } from "../../../../provider/resources";
import { handlerFile } from "../../../../provider/lambda/template/function";
import { sharedTemplate } from "../../../../provider/lambda/template/shared";
import { failing, LocalAws, type Call } from "../../../support/local-aws";
import { Policy, type Need } from "../template/policy";
import { SECRET } from "./scripted";

const TASK_ROLE = "arn:aws:iam::000000000000:role/shop-task";
const FUNCTION = "arn:aws:lambda:eu-west-1:000000000000:function:driver-function";
const STACK = "arn:aws:cloudformation:eu-west-1:000000000000:stack/driver-stack/1";

/** Every role is narrowed as far as its template allows. */
const READING = {
  ParameterPaths: "/shop,/images,/CODE/*/web",
  KmsKeyArns: "arn:aws:kms:eu-west-1:000000000000:key/aws-ssm",
  SecretArns: "arn:aws:secretsmanager:eu-west-1:000000000000:secret:shop*",
};
export const NARROW = {
  SsmParseDict: READING,
  GuGetSSMParameter: READING,
  ECSRunTask: { ClusterArns: "arn:aws:ecs:*:000000000000:cluster/shop", PassRoleArns: TASK_ROLE },
  AwsCustomResource: { Actions: "ssm:PutParameter,ssm:DeleteParameter" },
};

export const policyOf = (type: BuiltInType, parameters: Record<string, string> = NARROW[type]): Policy =>
  Policy.inTemplate(sharedTemplate(type), { parameters, attributes: { "Function.Arn": FUNCTION } });

/** A local AWS with the cluster `shop`, the definition `shop-web:1`, and a command `fail` beside those that succeed. */
export async function startShop(): Promise<LocalAws> {
  const aws = await LocalAws.start();
  aws.ecs.addCluster("shop");
  aws.ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc", taskRoleArn: TASK_ROLE });
  aws.commands.bind("");
  aws.commands.bind("fail", failing(3, "no such column"));
  return aws;
}

/** The properties that run a command there. */
export const task = (command: string, more: object = {}) => ({
  Cluster: "shop",
  TaskDefinition: "shop-web:1",
  Command: [command],
  NetworkConfiguration: { Subnets: ["subnet-1"] },
  ...more,
});

export interface Shipped {
  aws: LocalAws;
  driver: CloudFormationDriver;
  /** The commands that have started. */
  commands(): string[];
  /** What the function has asked of AWS. */
  needs(): (Call | Need)[];
}

/**
 * Gives the enclosing suite a way to start a built-in's bundle with an AWS of its own. After each test it checks that
 * the template's role allows every call, and that the log holds no secret and no ResponseURL.
 */
export function shippedFunctions(): (type: BuiltInType, options?: FunctionOptions) => Promise<Shipped> {
  const started: [BuiltInType, Shipped][] = [];
  afterEach(async () => {
    const all = started.splice(0);
    await Promise.all(all.map(([, { driver, aws }]) => driver.stop().then(() => aws.stop())));
    for (const [type, { driver, needs }] of all) {
      assert.deepEqual(policyOf(type).denied(needs()), []);
      assert.doesNotMatch(driver.logs, new RegExp(`X-Amz-|/driver/response|${SECRET}`));
    }
  });

  return async (type, options) => {
    const aws = await startShop();
    const driver = await CloudFormationDriver.start({
      handler: handlerFile(type),
      type,
      endpoint: aws.url,
      ...options,
    });
    // The driver serves these for the function's own stack and itself alone.
    const served = () =>
      driver.iamActions.map((action) => ({ action, resource: /^lambda/.test(action) ? FUNCTION : STACK }));
    const commands = () => aws.commands.started().map(({ command }) => command.join(" "));
    const shipped = { aws, driver, commands, needs: () => [...aws.calls, ...served()] };
    started.push([type, shipped]);
    return shipped;
  };
}
