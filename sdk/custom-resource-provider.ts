import type * as Aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { suggest } from "../provider/lifecycle/nearest";
import { lowerFirst } from "../provider/lifecycle/text";
import { HANDLER_TYPES } from "../provider/lifecycles/built-ins";
import { accepts, PARAMETERS, type Parameter } from "../provider/template/parameters";
import { parametersOf, sharedTemplate } from "../provider/template/shared";
import { textOf } from "../provider/template/template";
import { NAMESPACE, refusal } from "./settings";

/** A built-in that a shared function can serve. In a template it is `Custom::<type>`. */
export type CustomResourceType = "SsmParseDict" | "GuGetSSMParameter" | "ECSRunTask" | "AwsCustomResource";

type List = pulumi.Input<pulumi.Input<string>[]>;

export interface CustomResourceProviderArgs<Type extends CustomResourceType = CustomResourceType> {
  /**
   * The functions to deploy.
   *
   * @default ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask"]
   */
  types?: readonly Type[];
  /**
   * The parameters that may be read, each with all that is below it.
   *
   * @default all
   * @example
   * parameterPaths: ["/containers/prod", "/shop/*\/database"]
   */
  parameterPaths?: List;
  /**
   * The keys that may decrypt a SecureString or a secret, by their own ARNs and not an alias's.
   *
   * @default any, but only through Parameter Store or Secrets Manager
   */
  kmsKeyArns?: List;
  /**
   * The secrets that may be read through `/aws/reference/secretsmanager/`.
   *
   * @default none
   */
  secretArns?: List;
  /**
   * The clusters in which tasks may run.
   *
   * @default all
   */
  clusterArns?: List;
  /** The task and execution roles that may be passed to ECS. Required for ECSRunTask: give `[]` if there are none. */
  passRoleArns?: List;
  /**
   * The IAM actions that the calls need. Required for AwsCustomResource.
   *
   * @example
   * actions: ["ec2:DescribeAddresses"]
   */
  actions?: List;
  /**
   * Each token is exported as `<exportPrefix>-<Type>ServiceToken`.
   *
   * @default "custom-resources"
   */
  exportPrefix?: pulumi.Input<string>;
  /**
   * How long the functions' logs are kept.
   *
   * @default 30
   */
  logRetentionDays?: pulumi.Input<number>;
  /**
   * The region, where it is not the AWS provider's.
   *
   * @example
   * region: "us-east-1"
   */
  region?: pulumi.Input<string>;
}

const DEFAULT_TYPES = ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask"] as const;
const ARGS = [...Object.keys(PARAMETERS).map(lowerFirst), "types", "region"];

/**
 * Deploys the built-ins' functions, for CloudFormation templates and other Pulumi stacks to share.
 *
 * @example
 * const provider = new CustomResourceProvider("shared", { parameterPaths: ["/shop"], passRoleArns: [role.arn] });
 * export const tokens = provider.serviceTokens;
 */
export class CustomResourceProvider<
  Type extends CustomResourceType = "SsmParseDict" | "GuGetSSMParameter" | "ECSRunTask",
>
  extends pulumi.ComponentResource
{
  /** Each function's ARN, by type. */
  readonly serviceTokens: Record<Type, pulumi.Output<string>>;

  constructor(name: string, args: CustomResourceProviderArgs<Type>, opts: pulumi.ComponentResourceOptions = {}) {
    super(`${NAMESPACE}:index:CustomResourceProvider`, name, {}, opts);
    const stray = Object.keys(args).find((key) => !ARGS.includes(key));
    if (stray) throw refusal(this, `${stray}: is not an argument.${suggest(stray, ARGS)}`);
    const stacks = this.typesOf(args).map((type) => [type, this.stackArgs(type, args)] as const);

    // eslint-disable-next-line @typescript-eslint/no-require-imports -- no other component pays for loading it
    const { cloudformation } = require("@pulumi/aws") as typeof Aws;
    // A stack is named after its resource, and CloudFormation takes only letters, digits and hyphens.
    const label = name.replace(/[^A-Za-z0-9]/g, "-").replace(/^(?![A-Za-z])/, "stack-");
    const tokens = stacks.map(([type, stack]) => {
      const { outputs } = new cloudformation.Stack(`${label}-${type}`, stack, { parent: this });
      return [type, outputs.apply((it) => it.ServiceToken)] as const;
    });
    this.serviceTokens = Object.fromEntries(tokens) as Record<Type, pulumi.Output<string>>;
    this.registerOutputs({ serviceTokens: this.serviceTokens });
  }

  private typesOf({ types = DEFAULT_TYPES, actions }: CustomResourceProviderArgs): CustomResourceType[] {
    if (!Array.isArray(types as unknown) || !types.length) {
      throw refusal(this, `types: must be a plain list of some of ${HANDLER_TYPES.join(", ")}.`);
    }
    const stray = types.find((type) => !HANDLER_TYPES.includes(type));
    if (stray !== undefined) {
      throw refusal(this, `types: there is no ${JSON.stringify(stray)}.${suggest(stray, HANDLER_TYPES)}`);
    }
    if (actions && !types.includes("AwsCustomResource")) {
      throw refusal(this, "actions: only AwsCustomResource uses them. Add it to types.");
    }
    return [...new Set(types)];
  }

  private stackArgs(type: CustomResourceType, args: CustomResourceProviderArgs): Aws.cloudformation.StackArgs {
    const parameters = [...parametersOf(type)].map(([name, parameter]) => {
      const key = lowerFirst(name) as keyof typeof args;
      const absent = () =>
        refusal(
          this,
          `${key}: is required for ${type}, which is granted nothing unasked. Give it, or leave ${type} out of types.`,
        );
      if (args[key] === undefined && parameter.Default === undefined) throw absent();
      const given = pulumi.output<unknown>(args[key]);
      const value = pulumi.all([given, pulumi.isSecret(given)]).apply(([it, isSecret]) => {
        if (isSecret)
          throw refusal(
            this,
            `${key}: a stack's parameters are not private. If it is no secret, pass it through pulumi.unsecret.`,
          );
        if (it !== undefined) return this.textOf(key, parameter, it);
        // Defaults are given too: the AWS provider reads every parameter back, and would show the others as a diff.
        if (parameter.Default !== undefined) return String(parameter.Default);
        throw absent();
      });
      return [name, value] as const;
    });
    return {
      region: args.region,
      templateBody: textOf(sharedTemplate(type)),
      parameters: Object.fromEntries(parameters),
      capabilities: ["CAPABILITY_IAM"],
    };
  }

  /** An arg as its parameter's value. What CloudFormation would refuse is refused now, in the preview. */
  private textOf(key: string, parameter: Parameter, value: unknown): string {
    if ((parameter.Type === "CommaDelimitedList") !== Array.isArray(value)) {
      throw refusal(this, `${key}: must ${Array.isArray(value) ? "not " : ""}be a list.`);
    }
    const items = [value].flat().map(String);
    if (!items.length && !accepts(parameter, "")) throw refusal(this, `${key}: must not be empty.`);
    const texts = key === "parameterPaths" ? items.map(pathOf) : items;
    const fault = texts.findIndex((text) => !/^[^,\s]+$/.test(text) || !accepts(parameter, text));
    if (fault < 0) return texts.join();
    throw refusal(this, `${key}: ${parameter.ConstraintDescription}. ${JSON.stringify(items[fault])} is not.`);
  }
}

/** With a slash before it and none after. An empty path stays empty, so that it never stands for all. */
const pathOf = (given: string) => (given === "/" ? "/*" : given.replace(/^\/?(.+?)\/?$/, "/$1"));
