import { join } from "node:path";
import { compile } from "../../../provider/lambda/template/bundle";
import { experiment, type Assumption, type Context } from "../experiment";
import { expect, expectSame, NotHeld } from "../findings";
import { until } from "../polling";
import { TAG } from "../run";
import { functionResources } from "./function-resources";
import { outputsOf, ProbeStack } from "./probe-stack";
import type { Answers } from "./runtime-function";

const parameterNameOf = ({ run }: Context) => `/${run.id}/allowed`;

const functionName = experiment(async (context) => {
  const entryPoints = [join(__dirname, "runtime-function.ts")];
  const code = await compile({ entryPoints, external: ["@aws-sdk/*"], mainFields: ["module", "main"], minify: true });
  const bareArn = `arn:\${AWS::Partition}:ssm:\${AWS::Region}:\${AWS::AccountId}:parameter${parameterNameOf(context)}`;
  const template = {
    Resources: functionResources(code, { Action: "ssm:GetParameters", Resource: { "Fn::Sub": bareArn } }),
    Outputs: { Name: { Value: { Ref: "Function" } } },
  };
  return outputsOf(await new ProbeStack(context, "runtime").create(template)).Name;
});

async function ask<Question extends keyof Answers>(context: Context, question: Question, name?: string) {
  const request = { FunctionName: await functionName(context), Payload: JSON.stringify({ question, name }) };
  const { FunctionError, Payload } = await context.run.lambda.invoke(request);
  const text = Payload?.transformToString() ?? "";
  if (FunctionError) throw new Error(`The function failed: ${text}`);
  return JSON.parse(text) as Awaited<ReturnType<Answers[Question]>>;
}

async function putParameter(context: Context): Promise<string> {
  const { run, cleanup } = context;
  const Name = parameterNameOf(context);
  run.signal.throwIfAborted();
  await run.ssm.putParameter({ Name, Type: "String", Value: "check", Tags: [{ Key: TAG, Value: run.id }] });
  cleanup.add(`the parameter ${Name}`, () => run.ssm.deleteParameter({ Name }));
  return Name;
}

/** A new role and a new parameter both come late, so only a refusal that lasts is an answer. */
async function readWithin(context: Context, name: string, seconds: number): Promise<string> {
  let last = "";
  const isRead = async () => (last = await ask(context, "getParameter", name)) === "read";
  await until({ for: name, seconds, signal: context.run.signal }, isRead).catch((error: unknown) => {
    if (!(error instanceof NotHeld)) throw error;
  });
  return last;
}

export const runtime: Assumption[] = [
  {
    claim: "The SDK in nodejs24.x has the schemas that AwsCustomResource reads",
    notOnEmulator: "an emulator's functions load this checkout's SDK",
    async try(context) {
      const versions = await ask(context, "versions");
      const schemas = await ask(context, "schemas").catch((error: Error) => error.message);
      return expect(typeof schemas === "object" && Object.values(schemas).every(Boolean), { ...versions, schemas });
    },
  },
  {
    // The role of a function that reads name:version is given the bare ARN alone.
    claim: "IAM checks name:version against the parameter's bare ARN",
    notOnEmulator: "only the real IAM can answer this",
    async try(context) {
      const name = await putParameter(context);
      const bare = await readWithin(context, name, 300);
      if (bare !== "read") throw new Error(`The function cannot read even the bare name: ${bare}`);
      return expectSame({ bare, versioned: await readWithin(context, `${name}:1`, 60) }, { bare, versioned: "read" });
    },
  },
];
