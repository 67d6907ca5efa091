import assert from "node:assert/strict";
import { sharedTemplate } from "../../../provider/lambda/template/shared";
import { BUILT_IN_TYPES } from "../../../provider/resources";
import { NARROW } from "../../provider/lambda/handler/shipped";
import { command } from "../../provider/lambda/template/command";
import { Policy } from "../../provider/lambda/template/policy";

const policy = (...args: string[]) => new Policy(JSON.parse(command("policy", ...args).stdout).Statement);
const arn = (service: string, resource: string) => `arn:aws:${service}:eu-west-1:000000000000:${resource}`;

describe("the policy command", () => {
  for (const type of BUILT_IN_TYPES) {
    it(`prints what the role in the template for ${type} allows`, () => {
      const parameters = { ...NARROW[type], SubnetIds: "subnet-1" };
      const printed = policy(type, ...Object.entries(parameters).map((it) => it.join("=")));
      const attributes = {
        "LogGroup.Arn": "arn:*:logs:*:*:log-group:pulumi-*",
        "Function.Arn": "arn:*:lambda:*:*:function:pulumi-*",
      };
      const made = Policy.inTemplate(sharedTemplate(type), { parameters, attributes, account: "*", region: "*" });
      const text = ({ statements }: Policy) => JSON.stringify(statements).replaceAll("arn:aws:", "arn:*:");
      assert.equal(text(printed), text(made));
    });
  }

  it("serves several types with one role, in the stacks that it is told of", () => {
    const both = policy("SsmParseDict", "ECSRunTask", "ParameterPaths=/a", "PassRoleArns=", "StackName=shared");
    const invoke = (name: string) => ({ action: "lambda:InvokeFunction", resource: arn("lambda", `function:${name}`) });
    const needs = [
      { action: "ssm:GetParameters", resource: arn("ssm", "parameter/a") },
      { action: "logs:PutLogEvents", resource: arn("logs", "log-group:shared-ECSRunTask-1-LogGroup-A:log-stream:b") },
      invoke("shared-ECSRunTask-1-Function-A"),
      invoke("payroll"),
    ];
    assert.deepEqual(both.denied(needs), [`lambda:InvokeFunction on ${arn("lambda", "function:payroll")}`]);
  });

  for (const [args, message] of [
    [[], /one or more types/],
    [["SsmParseDict"], /^ParameterPaths: is required/],
    [["ECSRunTask"], /^PassRoleArns: is required.*Give PassRoleArns= if there are none/],
    [["SsmParseDict", "ParameterPath=/a"], /no parameter "ParameterPath"\. Did you mean "ParameterPaths"/],
    [["SsmParseDict", "ParameterPaths=/a", "KmsKeyArns=alias/a"], /^KmsKeyArns: must be the ARNs of keys/],
    [["SsmParseDict", "StackName="], /^StackName: must be/],
  ] as const) {
    it(`refuses [${args.join(" ")}], and prints no policy`, () => {
      const { status, stdout, stderr } = command("policy", ...args);
      assert.deepEqual([status, stdout], [2, ""]);
      assert.match(stderr, message);
    });
  }
});
