import type * as Aws from "@pulumi/aws";
import * as pulumi from "@pulumi/pulumi";
import { suggest } from "../provider/lifecycle/nearest";
import { upperFirst } from "../provider/lifecycle/text";
import { HANDLER_TYPES } from "../provider/lifecycles/built-ins";
import { sharedTemplate } from "../provider/template/shared";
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
   * The keys that may decrypt a SecureString.
   *
   * @default any, through Parameter Store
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

const LISTS = ["parameterPaths", "kmsKeyArns", "secretArns", "clusterArns", "passRoleArns", "actions"] as const;
const PARAMETERS = [...LISTS, "exportPrefix", "logRetentionDays"] as const;
const MAY_BE_EMPTY = ["secretArns", "passRoleArns"];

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
    const known = [...PARAMETERS, "types", "region"];
    const stray = Object.keys(args).find((key) => !known.includes(key));
    if (stray) throw refusal(this, `${stray}: is not an argument.${suggest(stray, known)}`);

    const types: readonly CustomResourceType[] = args.types ?? ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask"];
    const stacks = [...new Set(types)].map((type) => [type, this.stackArgs(type, args)] as const);
    // eslint-disable-next-line @typescript-eslint/no-require-imports -- no other component pays for loading it
    const { cloudformation } = require("@pulumi/aws") as typeof Aws;
    const tokens = stacks.map(([type, stack]) => {
      const { outputs } = new cloudformation.Stack(`${name}-${type}`, stack, { parent: this });
      return [type, outputs.apply((it) => it.ServiceToken)] as const;
    });
    this.serviceTokens = Object.fromEntries(tokens) as Record<Type, pulumi.Output<string>>;
    this.registerOutputs({ serviceTokens: this.serviceTokens });
  }

  private stackArgs(type: CustomResourceType, args: CustomResourceProviderArgs): Aws.cloudformation.StackArgs {
    if (!HANDLER_TYPES.includes(type))
      throw refusal(this, `types: there is no ${JSON.stringify(type)}.${suggest(type, HANDLER_TYPES)}`);
    const template = sharedTemplate(type);
    const parameters = PARAMETERS.flatMap((key) => {
      const parameter = template.Parameters?.[upperFirst(key)] as { Default?: unknown } | undefined;
      if (!parameter) return [];
      if (args[key] === undefined && parameter.Default === undefined) {
        throw refusal(
          this,
          `${key}: is required for ${type}, which is granted nothing unasked. Give it, or leave ${type} out of types.`,
        );
      }
      // Defaults are given too: the provider reads every parameter back, and would show the others as a diff.
      const value = pulumi
        .output(args[key] as pulumi.Input<string | number | string[] | undefined>)
        .apply((given) => (given === undefined ? String(parameter.Default) : this.textOf(key, given)));
      return [[upperFirst(key), value] as const];
    });
    return {
      region: args.region,
      templateBody: textOf(template),
      parameters: Object.fromEntries(parameters),
      capabilities: ["CAPABILITY_IAM"],
    };
  }

  private textOf(key: string, value: unknown): string {
    if (!(LISTS as readonly string[]).includes(key)) return String(value);
    if (
      !Array.isArray(value) ||
      !value.every((item): item is string => typeof item === "string" && /^[^,\s]+$/.test(item))
    ) {
      throw refusal(this, `${key}: must be a list of strings without commas or spaces.`);
    }
    if (!value.length && !MAY_BE_EMPTY.includes(key)) throw refusal(this, `${key}: must not be empty.`);
    const path = (given: string) => `/${given.replace(/^\/|\/$/g, "") || "*"}`;
    return (key === "parameterPaths" ? value.map(path) : value).join();
  }
}
