#!/usr/bin/env node
import { parseArgs } from "node:util";
import { pinPlugin, readManifest } from "../plugin";
import { parametersOf, sharedTemplate } from "../../provider/lambda/template";
import { isObject, lazy, packageFile, printable, suggest } from "../../provider/primitives";
import { BUILT_IN_TYPES, type BuiltInType } from "../../provider/resources";
import type * as Dict from "./dict";
import { policyText } from "./policy";
import type * as Task from "./task";

const dict = lazy(() => require("./dict") as typeof Dict);
const task = lazy(() => require("./task") as typeof Task);

const USAGE =
  "Usage: pulumi-aws-custom-resources template <Type> | policy <Type>... [Name=value]... | pin-plugin | dict <command> | task <command>";

function help(): string {
  const types = BUILT_IN_TYPES.map((type) => {
    const parameters = [...parametersOf(type)].map(([name, { Description, Default }]) => {
      const otherwise = Default === undefined ? "required" : `default ${JSON.stringify(Default)}`;
      return `    ${name.padEnd(19)} ${Description} (${otherwise})`;
    });
    return [`  ${type}`, ...parameters].join("\n");
  });
  return `${USAGE}

dict sets, gets, unsets and copies the keys of a dictionary in Parameter Store, and shows their history. See dict --help.

task lists the runs of a stack's ECS tasks, prints their logs, stops them, and runs a one-off command. See task --help.

pin-plugin adds the Pulumi plugin, which YAML, Python and Go programs need, to the project in this folder, or upgrades
the project to this version. Anyone who clones the project then only has to run \`pulumi install\`.

--version prints the version of this package.

template prints the CloudFormation template of the Lambda function that handles Custom::<Type> resources.

policy prints the IAM policy to attach to your own role, before you use it as the functionRoleArn of the given types.
Each Name=value sets one of the template parameters below, or StackName, which is the prefix of the names of the
functions' CloudFormation stacks (default "pulumi-").

Types, with their templates' parameters:
${types.join("\n")}

Example:
  pulumi-aws-custom-resources template SsmParseDict > parse-dict.json
  aws cloudformation deploy --template-file parse-dict.json --stack-name parse-dict \\
    --capabilities CAPABILITY_IAM --parameter-overrides ParameterPaths=/shop
  pulumi-aws-custom-resources policy SsmParseDict ECSRunTask ParameterPaths=/shop PassRoleArns=`;
}

function parseType(name: string): BuiltInType {
  const type = BUILT_IN_TYPES.find((it) => it === name.replace(/^Custom::/, ""));
  if (!type) throw new Error(`There is no type ${JSON.stringify(name)}.${suggest(name, BUILT_IN_TYPES)}`);
  return type;
}

/**
 * Writes JSON with one line for each parameter and resource. Fully indented, it would exceed a template's 51,200 bytes.
 */
function formatTemplate(value: unknown, indent = ""): string {
  if (!isObject(value) || indent.length > 1) return JSON.stringify(value);
  const lines = Object.entries(value).map(([key, it]) => `${indent} "${key}": ${formatTemplate(it, `${indent} `)}`);
  return `{\n${lines.join(",\n")}\n${indent}}`;
}

function run(args: string[]): string {
  const { values, positionals } = parseArgs({
    args,
    strict: false,
    options: { help: { type: "boolean", short: "h" }, version: { type: "boolean", short: "v" } },
  });
  if (values.help) return help();
  if (values.version) return readManifest(packageFile(".")).version;
  const [option] = Object.keys(values);
  if (option) throw new Error(`There is no option "${option}". A template's parameters are set when it is deployed.`);
  const [command, name, ...more] = positionals;
  if (command === "pin-plugin") {
    if (name !== undefined) throw new Error('The command "pin-plugin" takes no arguments.');
    return pinPlugin();
  }
  if (command === "policy") {
    const words = positionals.slice(1);
    const types = words.filter((it) => !it.includes("=")).map(parseType);
    if (!types.length) throw new Error(`Give the command "policy" one or more types: ${BUILT_IN_TYPES.join(", ")}.`);
    return policyText(
      types,
      words.filter((it) => it.includes("=")),
    );
  }
  if (command !== "template" || name === undefined || more.length) {
    throw new Error(`Give the command "template" and one type: ${BUILT_IN_TYPES.join(", ")}.`);
  }
  return formatTemplate(sharedTemplate(parseType(name)));
}

const args = process.argv.slice(2);
if (args[0] === "dict") void dict.runInProcess(args.slice(1));
else if (args[0] === "task") void task.runInProcess(args.slice(1));
else {
  try {
    console.log(run(args));
  } catch (error) {
    console.error(`${printable((error as Error).message)}\n${USAGE} [--help]`);
    process.exitCode = 2;
  }
}
