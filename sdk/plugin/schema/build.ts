// A step of the build: writes the package's schema. It fails where an arg's declaration and its validator disagree.
import { writeFileSync } from "node:fs";
import { PARAMETERS } from "../../../provider/lambda/template";
import { lowerFirst, mapEntries, packageFile } from "../../../provider/primitives";
import { builtIn, type BuiltInType } from "../../../provider/resources";
import { readManifest } from "..";
import { SCHEMA_FILE, type PackageSchema } from ".";
import { Declarations } from "./declarations";
import { compareWithValidators, type Validator } from "./validators";

const without = <Value>(all: Record<string, Value>, keys: string[]) =>
  Object.fromEntries(Object.entries(all).filter(([key]) => !keys.includes(key)));

/** A lifecycle's properties, less those that only a template or another component has. */
const validatorsOf = (type: BuiltInType, ...others: string[]) =>
  without((builtIn(type).lifecycle.schema as Validator).entries ?? {}, others);

/** A parameter whose default is empty is an arg that has none. */
const parameters = mapEntries(PARAMETERS, (name, { Type, Default }): [string, Validator] => [
  lowerFirst(name),
  Type === "CommaDelimitedList"
    ? { wrapped: { type: "array" } }
    : { wrapped: {}, default: Default === "" ? undefined : Default },
]);

/** The components that the plugin serves, and what checks their args. */
const VALIDATORS: Record<string, Record<string, Validator>> = {
  ParseDict: validatorsOf("SsmParseDict"),
  GuSSMParameter: validatorsOf("GuGetSSMParameter", "withDecryption", "stage", "stack", "app"),
  GuSSMIdentityParameter: validatorsOf("GuGetSSMParameter", "withDecryption"),
  ECSRunTask: validatorsOf("ECSRunTask", "runOnRollback"),
  AwsCustomResource: validatorsOf("AwsCustomResource", "inTemplate", "unknownProperties", "cdk", "replaces"),
  CustomResourceProvider: {
    ...without(parameters, ["subnetIds", "securityGroupIds"]),
    vpc: { wrapped: { entries: { subnetIds: { type: "array" }, securityGroupIds: { type: "array" } } } },
    cloudFormationRoleArn: { wrapped: { type: "string" } },
  },
};

/** The args that a component acts on itself. */
const COMPONENT_ARGS = ["mode", "serviceToken", "region", "policy", "types"];

const setting = (description: string) => ({ type: "string", description });

const manifest = readManifest(packageFile("."));
const { resources, functions, types } = new Declarations(
  packageFile("sdk/components/index.ts"),
  Object.keys(VALIDATORS),
);
const schema: PackageSchema = { name: "custom-resources", version: manifest.version, resources, functions, types };

const differences = Object.entries(resources).flatMap(([token, { inputProperties, requiredInputs: required }]) => {
  const [name, properties] = [token.replace(/.*:/, ""), without(inputProperties, COMPONENT_ARGS)];
  return compareWithValidators(schema, { properties, required }, VALIDATORS[name] ?? {}, name);
});
if (differences.length) throw new Error(differences.join("\n"));

const NODE_NEEDS_NO_PLUGIN =
  `A Node project needs neither the plugin nor this generated SDK. Install the package ${manifest.name} in its place, ` +
  "which also has LifecycleResource and the mocks for unit tests.";

const inEveryLanguage = { respectSchemaVersion: true, liftSingleValueMethodReturns: true };
const whole = {
  ...schema,
  displayName: "AWS custom resources",
  description: "Reads Parameter Store, runs ECS tasks and makes AWS calls, as part of a deployment.",
  license: manifest.license,
  config: {
    variables: {
      mode: setting('Where the work runs, for components that do not say: "local" or "lambda".'),
      stage: setting("The first part of a GuSSMIdentityParameter's name."),
      stack: setting("The second part of a GuSSMIdentityParameter's name."),
      app: setting("The third part of a GuSSMIdentityParameter's name."),
      permissionsBoundary: setting("The ARN of a policy, which each role of Lambda mode gets as its boundary."),
      functionRoleArn: setting("An existing role for the functions of Lambda mode, which then makes none."),
      vpc: {
        $ref: "#/types/custom-resources:index:FunctionVpc",
        description: "Where the functions of Lambda mode run.",
      },
      cloudFormationRoleArn: setting("The service role with which CloudFormation works on the stacks of Lambda mode."),
    },
  },
  language: {
    nodejs: {
      respectSchemaVersion: true,
      packageName: manifest.name,
      packageDescription: NODE_NEEDS_NO_PLUGIN,
      readme: NODE_NEEDS_NO_PLUGIN,
    },
    python: { ...inEveryLanguage, pyproject: { enabled: true } },
    go: { ...inEveryLanguage, importBasePath: "example.com/pulumi-custom-resources/sdk/go/customresources" },
    csharp: inEveryLanguage,
  },
};
writeFileSync(SCHEMA_FILE, `${JSON.stringify(whole, undefined, 2)}\n`);
