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

/** The validators of a lifecycle's properties, without those that only a template or another component can give. */
const validatorsOf = (type: BuiltInType, ...others: string[]) =>
  without((builtIn(type).lifecycle.schema as Validator).entries ?? {}, others);

/** The template parameters as validators. A parameter whose default is empty becomes an arg with no default. */
const parameters = mapEntries(PARAMETERS, (name, { Type, Default }): [string, Validator] => [
  lowerFirst(name),
  Type === "CommaDelimitedList"
    ? { wrapped: { type: "array" } }
    : { wrapped: {}, default: Default === "" ? undefined : Default },
]);

/** The components that the plugin serves, each with the validators of its args. */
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

/** The args that a component handles itself, and that its lifecycle therefore does not validate. */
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
      mode: setting('The mode of each component that has no arg `mode`: "local" or "lambda".'),
      stage: setting("The first part of the name that a GuSSMIdentityParameter reads."),
      stack: setting("The second part of the name that a GuSSMIdentityParameter reads."),
      app: setting("The third part of the name that a GuSSMIdentityParameter reads."),
      permissionsBoundary: setting("The ARN of the permissions boundary for each role that Lambda mode creates."),
      functionRoleArn: setting("The ARN of an existing role for Lambda mode's functions. No role is created then."),
      vpc: {
        $ref: "#/types/custom-resources:index:FunctionVpc",
        description: "The subnets and security groups in which Lambda mode's functions run.",
      },
      cloudFormationRoleArn: setting(
        "The ARN of the service role with which CloudFormation deploys Lambda mode's stacks.",
      ),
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
