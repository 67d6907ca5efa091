import assert from "node:assert/strict";
import { parseDeclarations, readDeclarations, type Declaration } from "../../support/api/reference/declarations";
import { typeCheck } from "./type-check";

const IMPORTS = `
import assert from "node:assert/strict";
import { SSM } from "@aws-sdk/client-ssm";
import * as aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import * as v from "valibot";
import * as components from "pulumi-aws-custom-resources";
import * as lifecycles from "pulumi-aws-custom-resources/lifecycle";
import * as testing from "pulumi-aws-custom-resources/testing";
`;

/** All that an example may use without declaring it. The types stand in for the type parameters of the same names. */
const GLOBALS = `${IMPORTS}
declare global {
  type Input = { text: string; timeoutSeconds?: number };
  type Properties = Input;
  type Data = { name: string };
  type State = { name: string };
  type Type = components.CustomResourceType;
  type Attribute = string;

  const { AwsCustomResource, CustomResourceProvider, ECSRunTask, GuSSMIdentityParameter }: typeof components;
  const { GuSSMParameter, LifecycleResource, ParseDict }: typeof components;
  const { CloudFormationDriver, customResourceMocks, secureString, stringList }: typeof testing;

  const bucket: aws.s3.Bucket, cluster: aws.ecs.Cluster, key: aws.kms.Key, role: aws.iam.Role;
  const securityGroup: aws.ec2.SecurityGroup, webDefinition: aws.ecs.TaskDefinition;
  const privateSubnetIds: pulumi.Output<string[]>, tag: pulumi.Output<string>;

  const address: components.AwsCustomResource, snapshot: components.AwsCustomResource;
  const images: components.ParseDict, settings: components.ParseDict, parameter: components.GuSSMParameter;
  const migrate: components.ECSRunTask, provider: components.CustomResourceProvider;
  const note: components.LifecycleResource<Input, Data>, releaseNote: lifecycles.Lifecycle<Input, Input, Data, never>;

  const context: lifecycles.Context, fetchToken: () => Promise<string>;
  const driver: testing.CloudFormationDriver, mocks: testing.CustomResourceMocks;
  const myOwnMocks: pulumi.runtime.Mocks, createShop: () => void;
}
`;

/** Examples that are wrong, to show that the test would notice. */
const CONTROL = `
export interface ECSRunTaskArgs {
  /**
   * @example
   * cpu: true
   */
  cpu?: string;
  /**
   * @example
   * networkConfiguration: { subnets: [], securityGroup: [] }
   */
  networkConfiguration?: object;
  /**
   * @example
   * wait: false
   */
  logs?: boolean;
}`;

function entryPointOf({ file }: Declaration): string {
  if (file.startsWith("provider/")) return "lifecycles";
  return file.startsWith("sdk/testing/") ? "testing" : "components";
}

/** The code of each example, by the name of what it shows. */
function programsOf(declaration: Declaration): [name: string, code: string][] {
  const { name, typeParameters, members } = declaration;
  const type = `${entryPointOf(declaration)}.${name}${typeParameters.length ? `<${typeParameters.join()}>` : ""}`;
  const ofMembers = members.flatMap(({ name: key, example }): [string, string][] => {
    if (!example) return [];
    // An example is either statements, or members of an object, among which must be the one that it is for.
    const isMembers = /^(async )?\w+(: |\(.*\) \{$)/.test(example.split("\n")[0]!);
    const asObject = `const it: Partial<Omit<${type}, "${key}">> & Required<Pick<${type}, "${key}">> = {\n${example}\n};`;
    return [[`${name}.${key}`, isMembers ? asObject : example]];
  });
  return declaration.example ? [[name, declaration.example], ...ofMembers] : ofMembers;
}

describe("the examples in the doc comments", function () {
  this.timeout(300_000);

  it("compile against the built package, each with the type of what it shows", async () => {
    const controls = [...parseDeclarations({ "control.ts": CONTROL }).values()].flatMap(programsOf);
    const programs = [...readDeclarations().values()].flatMap(programsOf);
    assert.ok(programs.length > 100, `found only ${programs.length} examples`);

    const filesOf = (folder: string, examples: [string, string][]) =>
      examples.map(([name, code]): [string, string] => [`${folder}/${name}.mts`, IMPORTS + code]);
    const output = await typeCheck(
      [["globals.mts", GLOBALS], ...filesOf("control", controls), ...filesOf("examples", programs)],
      { lib: ["es2023"], types: ["node"] },
    );

    const failed = output.match(/^\S+?(?=\.mts\()|^error.*/gm);
    assert.deepEqual(failed, controls.map(([name]) => `control/${name}`).sort(), output);
  });
});
