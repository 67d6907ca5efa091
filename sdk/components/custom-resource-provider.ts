import type { StackArgs } from "@pulumi/aws/cloudformation/stack";
import * as pulumi from "@pulumi/pulumi";
import type { Governance, ParameterName } from "../../provider/lambda/template";
import { lowerFirst, suggest } from "../../provider/primitives";
import { BUILT_IN_TYPES } from "../../provider/resources";
import { componentError, governanceOf, NAMESPACE, runtime, templates } from "../core";

/** A built-in that a shared function can serve. In a template it is `Custom::<type>`. */
export type CustomResourceType = "SsmParseDict" | "GuGetSSMParameter" | "ECSRunTask" | "AwsCustomResource";

type List = pulumi.Input<pulumi.Input<string>[]>;

/** Where in a VPC a function runs. */
export interface FunctionVpc {
  /** Subnets with a route to S3, and to each service that the function calls. */
  subnetIds: pulumi.Input<pulumi.Input<string>[]>;
  /** Security groups that allow HTTPS out. */
  securityGroupIds: pulumi.Input<pulumi.Input<string>[]>;
}

export interface CustomResourceProviderArgs<Type extends CustomResourceType = CustomResourceType> {
  /**
   * The functions to deploy.
   *
   * @default ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask"]
   */
  types?: readonly Type[];
  /**
   * The parameters that may be read, each with all that is below it. `*` is a wildcard, and public parameters need
   * `/aws/service`.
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
  /** The task, execution and volume roles that may be passed. Required for ECSRunTask: give `[]` if there are none. */
  passRoleArns?: List;
  /**
   * The IAM actions that the calls need. Required for AwsCustomResource.
   *
   * @example
   * actions: ["ec2:DescribeAddresses"]
   */
  actions?: List;
  /**
   * Each token is exported as `<exportPrefix>-<Type>ServiceToken`. A second provider in a region needs another prefix.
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
   * The ARN of a policy, which each role gets as its permissions boundary.
   *
   * @default the stack config `custom-resources:permissionsBoundary`, or else none
   */
  permissionsBoundary?: pulumi.Input<string>;
  /**
   * A role for the functions that exists already. No role is made then, so the args that narrow it have no effect and
   * none is required. The command `policy` prints what the role needs.
   *
   * @default the stack config `custom-resources:functionRoleArn`, or else a new role for each function
   */
  functionRoleArn?: pulumi.Input<string>;
  /**
   * The subnets and security groups in which the functions run.
   *
   * @default the stack config `custom-resources:vpc`, or else no VPC
   */
  vpc?: pulumi.Input<FunctionVpc>;
  /**
   * The service role with which CloudFormation deploys the functions' stacks.
   *
   * @default the stack config `custom-resources:cloudFormationRoleArn`, or else the deployer's own credentials
   */
  cloudFormationRoleArn?: pulumi.Input<string>;
  /**
   * The region, where it is not the AWS provider's.
   *
   * @example
   * region: "us-east-1"
   */
  region?: pulumi.Input<string>;
}

const DEFAULT_TYPES = ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask"] as const;
/** These parameters are the members of the arg `vpc`. */
const VPC_KEYS = ["subnetIds", "securityGroupIds"];
/** What the parameters without a default are set to where no role is made, and they mean nothing. */
const WITHOUT_ROLE = { passRoleArns: [], actions: ["sts:GetCallerIdentity"] };
const SECRET = "is a secret, and a stack's parameters are not private. If it need not be one, use pulumi.unsecret.";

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

  constructor(name: string, args: CustomResourceProviderArgs<Type> = {}, opts: pulumi.ComponentResourceOptions = {}) {
    super(`${NAMESPACE}:index:CustomResourceProvider`, name, {}, opts);
    const parameters = Object.keys(templates.PARAMETERS)
      .map(lowerFirst)
      .filter((key) => !VPC_KEYS.includes(key));
    const known = [...parameters, "vpc", "cloudFormationRoleArn", "types", "region"];
    const stray = Object.keys(args).find((key) => !known.includes(key));
    if (stray) throw componentError(this, `${stray}: is not an argument.${suggest(stray, known)}`);
    const stacks = this.typesOf(args).map((type) => [type, this.stackArgs(type, args)] as const);

    // A stack is named after its resource, and CloudFormation takes only letters, digits and hyphens.
    const label = name.replace(/[^A-Za-z0-9]/g, "-").replace(/^(?![A-Za-z])/, "stack-");
    const tokens = stacks.map(([type, stack]) => {
      const { outputs } = runtime.newStack(`${label}-${type}`, stack, { parent: this });
      return [type, outputs.apply((it) => it.ServiceToken)] as const;
    });
    this.serviceTokens = Object.fromEntries(tokens) as Record<Type, pulumi.Output<string>>;
    this.registerOutputs({ serviceTokens: this.serviceTokens });
  }

  private typesOf({ types = DEFAULT_TYPES, actions }: CustomResourceProviderArgs): CustomResourceType[] {
    // An output is no list: which stacks there are must be known in a preview.
    if (pulumi.Output.isInstance(types) || typeof types === "string" || !types.length) {
      throw componentError(this, `types: must be a plain list of some of ${BUILT_IN_TYPES.join(", ")}.`);
    }
    const stray = types.find((type) => !BUILT_IN_TYPES.includes(type));
    if (stray !== undefined) {
      throw componentError(this, `types: there is no ${JSON.stringify(stray)}.${suggest(stray, BUILT_IN_TYPES)}`);
    }
    if (actions && !types.includes("AwsCustomResource")) {
      throw componentError(this, "actions: only AwsCustomResource uses them. Add it to types.");
    }
    return [...new Set(types)];
  }

  private stackArgs(type: CustomResourceType, given: CustomResourceProviderArgs): StackArgs {
    const config = governanceOf(this);
    const setting = (key: keyof Governance) =>
      this.checked(key, given[key] ?? config[key], (value) => templates.problemInSetting(key, value));
    const vpc = setting("vpc") as pulumi.Output<Record<string, string[]> | undefined> | undefined;
    const defaults = { ...config, ...((given.functionRoleArn ?? config.functionRoleArn) && WITHOUT_ROLE) };

    const parameterOf = (name: ParameterName): pulumi.Input<string> => {
      const key = lowerFirst(name);
      const [arg, fallback] = [given, defaults].map((it) => (it as Record<string, unknown>)[key]);
      const value = VPC_KEYS.includes(key)
        ? vpc?.apply((it) => it?.[key])
        : this.checked(key, arg ?? fallback, (it) => templates.problemInParameter(name, it)?.replace(/^/, `${key}: `));
      return value?.apply((it) => templates.parameterText(name, it)) ?? templates.parameterText(name, undefined);
    };
    return {
      region: given.region,
      templateBody: templates.textOf(templates.sharedTemplate(type)),
      // Defaults are given too: the AWS provider reads every parameter back, and would show the others as a diff.
      parameters: Object.fromEntries([...templates.parametersOf(type).keys()].map((name) => [name, parameterOf(name)])),
      capabilities: ["CAPABILITY_IAM"],
      iamRoleArn: setting("cloudFormationRoleArn") as pulumi.Output<string> | undefined,
    };
  }

  /** An arg that is no secret, and in which `problemIn` finds nothing. One that is left out is checked at once. */
  private checked(key: string, arg: unknown, problemIn: (value: unknown) => string | undefined) {
    const check = (value: unknown, isSecret = false) => {
      const problem = isSecret ? `${key}: ${SECRET}` : problemIn(value);
      if (problem) throw componentError(this, problem);
      return value;
    };
    if (arg === undefined) return void check(undefined);
    const output = pulumi.output<unknown>(arg);
    return pulumi.all([output, pulumi.isSecret(output)]).apply((it) => check(...it));
  }
}
