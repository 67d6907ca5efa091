#!/usr/bin/env node
import { parseArgs } from "node:util";
import { installPlugin, pinPlugin, readManifest } from "../plugin";
import { parametersOf, sharedTemplate } from "../../provider/lambda/template";
import { isObject, lazy, packageFile, printable, suggest } from "../../provider/primitives";
import { BUILT_IN_TYPES, type BuiltInType } from "../../provider/resources";
import type * as Dict from "./dict";
import { policyText } from "./policy";

const dict = lazy(() => require("./dict") as typeof Dict);

const USAGE =
  "Usage: pulumi-aws-custom-resources template <Type> | policy <Type>... [Name=value]... | pin-plugin | install-plugin | dict <command>";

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

pin-plugin puts the Pulumi plugin, which serves YAML, Python and Go programs, into the project in this folder. It also
upgrades a project to this version. After a clone, \`pulumi install\` is then all that a machine needs.

install-plugin installs that plugin for this machine alone.

--version prints the version of this package.

template prints the CloudFormation template of the function behind Custom::<Type>.

policy prints the IAM policy that an existing role needs, to be the functionRoleArn of these types. It takes their
parameters, and StackName, with which the names of the functions' stacks begin (default "pulumi-").

Types, with their templates' parameters:
${types.join("\n")}

Example:
  npx pulumi-aws-custom-resources template SsmParseDict > parse-dict.json
  aws cloudformation deploy --template-file parse-dict.json --stack-name parse-dict --capabilities CAPABILITY_IAM
  npx pulumi-aws-custom-resources policy SsmParseDict ECSRunTask ParameterPaths=/shop PassRoleArns=`;
}

function typeNamed(name: string): BuiltInType {
  const type = BUILT_IN_TYPES.find((it) => it === name.replace(/^Custom::/, ""));
  if (!type) throw new Error(`There is no type ${JSON.stringify(name)}.${suggest(name, BUILT_IN_TYPES)}`);
  return type;
}

/** JSON with a line for each parameter and resource. Indenting all of it would use up the 51,200 bytes. */
function outlined(value: unknown, indent = ""): string {
  if (!isObject(value) || indent.length > 1) return JSON.stringify(value);
  const lines = Object.entries(value).map(([key, it]) => `${indent} "${key}": ${outlined(it, `${indent} `)}`);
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
  if (command === "pin-plugin" || command === "install-plugin") {
    if (name !== undefined) throw new Error(`The command "${command}" takes no arguments.`);
    return command === "pin-plugin" ? pinPlugin() : installPlugin();
  }
  if (command === "policy") {
    const words = positionals.slice(1);
    const types = words.filter((it) => !it.includes("=")).map(typeNamed);
    if (!types.length) throw new Error(`Give the command "policy" one or more types: ${BUILT_IN_TYPES.join(", ")}.`);
    return policyText(
      types,
      words.filter((it) => it.includes("=")),
    );
  }
  if (command !== "template" || name === undefined || more.length) {
    throw new Error(`Give the command "template" and one type: ${BUILT_IN_TYPES.join(", ")}.`);
  }
  return outlined(sharedTemplate(typeNamed(name)));
}

const args = process.argv.slice(2);
if (args[0] === "dict") void dict.runInProcess(args.slice(1));
else {
  try {
    console.log(run(args));
  } catch (error) {
    console.error(`${printable((error as Error).message)}\n${USAGE} [--help]`);
    process.exitCode = 2;
  }
}
