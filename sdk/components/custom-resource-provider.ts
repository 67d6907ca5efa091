import type { StackArgs } from "@pulumi/aws/cloudformation/stack";
import * as pulumi from "@pulumi/pulumi";
import type { Governance, ParameterName } from "../../provider/lambda/template";
import { lowerFirst, suggest } from "../../provider/primitives";
import { BUILT_IN_TYPES } from "../../provider/resources";
import { componentError, governanceOf, NAMESPACE, runtime, templates } from "../core";
import { NAMED_BY_PULUMI, stackNameOf } from "./shared-stack-names";

/** A type of custom resource that a shared function can serve. A CloudFormation template names it `Custom::<type>`. */
export type CustomResourceType = "SsmParseDict" | "GuGetSSMParameter" | "ECSRunTask" | "AwsCustomResource";

type List = pulumi.Input<pulumi.Input<string>[]>;

/** The subnets and security groups of a Lambda function that runs in a VPC. */
export interface FunctionVpc {
  /** The ids of the subnets. They need a route to S3, and to each AWS service that the function calls. */
  subnetIds: pulumi.Input<pulumi.Input<string>[]>;
  /** The ids of the security groups. They must allow outbound HTTPS. */
  securityGroupIds: pulumi.Input<pulumi.Input<string>[]>;
}

/** The args of a `CustomResourceProvider`, which say which functions to deploy and what they may do. */
export interface CustomResourceProviderArgs<Type extends CustomResourceType = CustomResourceType> {
  /**
   * The types of custom resource to deploy a function for. This must be a plain list, not an output.
   *
   * @group What to deploy
   * @default ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask"]
   * @example
   * types: ["SsmParseDict"]
   */
  types?: readonly Type[];
  /**
   * The start of the names under which CloudFormation exports the service tokens. Each name is
   * `<exportPrefix>-<Type>ServiceToken`. A second provider in the same account and region needs another prefix.
   *
   * @group What to deploy
   * @default "custom-resources"
   * @example
   * exportPrefix: "shop"
   */
  exportPrefix?: pulumi.Input<string>;
  /**
   * How many days CloudWatch Logs keeps the functions' logs. It must be a number that CloudWatch Logs accepts.
   *
   * @group What to deploy
   * @default 30
   * @example
   * logRetentionDays: 90
   */
  logRetentionDays?: pulumi.Input<number>;
  /**
   * The AWS region to deploy the functions to.
   *
   * @group What to deploy
   * @default the region of the AWS provider
   * @example
   * region: "us-east-1"
   */
  region?: pulumi.Input<string>;
  /**
   * The parameters that the functions may read. Each path also covers everything below it, and may contain the wildcard
   * `*`. To allow AWS's public parameters, add `/aws/service`. The path `/` allows every parameter, and so every
   * SecureString.
   *
   * @group What the functions may do
   * @default none, but you must give it if `types` has `"SsmParseDict"` or `"GuGetSSMParameter"`, as it does by default
   * @example
   * parameterPaths: ["/containers/prod", "/shop/preview-*"]
   */
  parameterPaths?: List;
  /**
   * The task roles, execution roles and volume roles that the `ECSRunTask` function may pass to ECS. If your tasks have
   * no roles, give `[]`.
   *
   * @group What the functions may do
   * @default none, but you must give it if `types` has `"ECSRunTask"`, as it does by default
   * @example
   * passRoleArns: [role.arn]
   */
  passRoleArns?: List;
  /**
   * The IAM actions that the `AwsCustomResource` function may call, on any resource.
   *
   * @group What the functions may do
   * @default none, but you must give it if `types` has `"AwsCustomResource"`
   * @example
   * types: ["AwsCustomResource"],
   * actions: ["ec2:DescribeAddresses"]
   */
  actions?: List;
  /**
   * The ECS clusters in which the `ECSRunTask` function may run tasks.
   *
   * @group What the functions may do
   * @default all clusters
   * @example
   * clusterArns: [cluster.arn]
   */
  clusterArns?: List;
  /**
   * The KMS keys with which the functions may decrypt a SecureString or a secret. Give the ARN of the key itself, not
   * that of an alias.
   *
   * @group What the functions may do
   * @default any key, but only through Parameter Store or Secrets Manager
   * @example
   * kmsKeyArns: [key.arn]
   */
  kmsKeyArns?: List;
  /**
   * The Secrets Manager secrets that the functions may read through `/aws/reference/secretsmanager/`.
   *
   * @group What the functions may do
   * @default none
   * @example
   * secretArns: ["arn:aws:secretsmanager:eu-west-1:123456789012:secret:database-*"]
   */
  secretArns?: List;
  /**
   * The ARN of an IAM policy that each function's role gets as its permissions boundary.
   *
   * @group Accounts with rules
   * @default the stack config `custom-resources:permissionsBoundary`, or else none
   * @example
   * permissionsBoundary: "arn:aws:iam::123456789012:policy/boundary"
   */
  permissionsBoundary?: pulumi.Input<string>;
  /**
   * The ARN of an existing IAM role for all the functions. The component then creates no role, so the args that say
   * what the functions may do have no effect, and none of them is required. The command
   * `pulumi-aws-custom-resources policy` prints the permissions that your role needs.
   *
   * @group Accounts with rules
   * @default the stack config `custom-resources:functionRoleArn`, or else a new role for each function
   * @example
   * functionRoleArn: "arn:aws:iam::123456789012:role/custom-resources"
   */
  functionRoleArn?: pulumi.Input<string>;
  /**
   * The subnets and security groups in which the functions run.
   *
   * @group Accounts with rules
   * @default the stack config `custom-resources:vpc`, or else no VPC
   * @example
   * vpc: { subnetIds: privateSubnetIds, securityGroupIds: [securityGroup.id] }
   */
  vpc?: pulumi.Input<FunctionVpc>;
  /**
   * The ARN of the service role with which CloudFormation deploys the functions' stacks.
   *
   * @group Accounts with rules
   * @default the stack config `custom-resources:cloudFormationRoleArn`, or else your own credentials
   * @example
   * cloudFormationRoleArn: "arn:aws:iam::123456789012:role/cloudformation"
   */
  cloudFormationRoleArn?: pulumi.Input<string>;
}

const DEFAULT_TYPES = ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask"] as const;
/** The template parameters that a user gives as members of the arg `vpc`. */
const VPC_KEYS = ["subnetIds", "securityGroupIds"];
/**
 * Values for the required template parameters when `functionRoleArn` is set. No role is created, so they grant nothing.
 */
const PLACEHOLDERS_FOR_EXISTING_ROLE = {
  parameterPaths: ["/unused"],
  passRoleArns: [],
  actions: ["sts:GetCallerIdentity"],
};
const SECRET_REFUSED =
  "is a secret, but the parameters of a CloudFormation stack are not private. " +
  "If the value is not confidential, wrap it in pulumi.unsecret.";

/**
 * Deploys Lambda functions that serve this package's custom resources, so that CloudFormation templates and other
 * Pulumi stacks can share them.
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
  /**
   * The ARN of each function, by its type. Pass one to a component as its `serviceToken`.
   *
   * @example
   * new ParseDict("images", { names: ["/shop/images"], serviceToken: provider.serviceTokens.SsmParseDict });
   */
  readonly serviceTokens: Record<Type, pulumi.Output<string>>;

  constructor(name: string, args: CustomResourceProviderArgs<Type> = {}, opts: pulumi.ComponentResourceOptions = {}) {
    super(`${NAMESPACE}:index:CustomResourceProvider`, name, {}, opts);
    const parameters = Object.keys(templates.PARAMETERS)
      .map(lowerFirst)
      .filter((key) => !VPC_KEYS.includes(key));
    const known = [...parameters, "vpc", "cloudFormationRoleArn", "types", "region"];
    const unexpected = Object.keys(args).find((key) => !known.includes(key));
    if (unexpected) throw componentError(this, `${unexpected}: is not an argument.${suggest(unexpected, known)}`);
    const stacks = this.checkTypes(args).map((type) => [type, this.stackArgs(type, args)] as const);

    // A stack is named after its resource, and CloudFormation takes only letters, digits and hyphens.
    const label = name.replace(/[^A-Za-z0-9]/g, "-").replace(/^(?![A-Za-z])/, "stack-");
    const __stackNames: pulumi.Inputs = {};
    const tokens = stacks.map(([type, stack]) => {
      const stackName = (__stackNames[type] = stackNameOf(this, `${label}-${type}`, type, args.region));
      const name = stackName.apply((it) => (it === NAMED_BY_PULUMI ? undefined : it)) as pulumi.Output<string>;
      // CloudFormation cannot take a service role off a stack, and refuses the empty one that the provider would send.
      const ignoreChanges = stack.iamRoleArn ? undefined : ["iamRoleArn"];
      // The provider would delete a named stack first, while the resources that are replaced with it still need it.
      const options = { parent: this, ignoreChanges, deleteBeforeReplace: false };
      const { outputs } = runtime.newStack(`${label}-${type}`, { ...stack, name }, options);
      return [type, outputs.apply((it) => it.ServiceToken)] as const;
    });
    this.serviceTokens = Object.fromEntries(tokens) as Record<Type, pulumi.Output<string>>;
    this.registerOutputs({ serviceTokens: this.serviceTokens, __stackNames });
  }

  private checkTypes({ types = DEFAULT_TYPES, actions }: CustomResourceProviderArgs): CustomResourceType[] {
    // An output is refused, because a preview must know which stacks to create.
    if (pulumi.Output.isInstance(types) || typeof types === "string" || !types.length) {
      throw componentError(
        this,
        `types: must be a plain list, not an output, with one or more of ${BUILT_IN_TYPES.join(", ")}.`,
      );
    }
    const unexpected = types.find((type) => !BUILT_IN_TYPES.includes(type));
    if (unexpected !== undefined) {
      throw componentError(
        this,
        `types: there is no ${JSON.stringify(unexpected)}.${suggest(unexpected, BUILT_IN_TYPES)}`,
      );
    }
    if (actions && !types.includes("AwsCustomResource")) {
      throw componentError(
        this,
        'actions: only AwsCustomResource uses them. Add "AwsCustomResource" to types, or remove actions.',
      );
    }
    return [...new Set(types)];
  }

  private stackArgs(type: CustomResourceType, given: CustomResourceProviderArgs): StackArgs {
    const config = governanceOf(this);
    const setting = (key: keyof Governance) =>
      this.checkArg(key, given[key] ?? config[key], (value) => templates.problemInSetting(key, value));
    const vpc = setting("vpc") as pulumi.Output<Record<string, string[]> | undefined> | undefined;
    const defaults = {
      ...config,
      ...((given.functionRoleArn ?? config.functionRoleArn) && PLACEHOLDERS_FOR_EXISTING_ROLE),
    };

    const parameterOf = (name: ParameterName): pulumi.Input<string> => {
      const key = lowerFirst(name);
      const [arg, fallback] = [given, defaults].map((it) => (it as Record<string, unknown>)[key]);
      const value = VPC_KEYS.includes(key)
        ? vpc?.apply((it) => it?.[key])
        : this.checkArg(key, arg ?? fallback, (it) => templates.problemInParameter(name, it)?.replace(/^/, `${key}: `));
      return value?.apply((it) => templates.parameterText(name, it)) ?? templates.parameterText(name, undefined);
    };
    return {
      region: given.region,
      templateBody: templates.textOf(templates.sharedTemplate(type)),
      // Defaults are passed too, because the AWS provider reads every parameter back and would show them as a diff.
      parameters: Object.fromEntries([...templates.parametersOf(type).keys()].map((name) => [name, parameterOf(name)])),
      capabilities: ["CAPABILITY_IAM"],
      iamRoleArn: setting("cloudFormationRoleArn") as pulumi.Output<string> | undefined,
    };
  }

  /**
   * Returns an arg as an output that fails if it is a secret, or if `problemIn` finds a problem. An arg that is left
   * out is checked at once.
   */
  private checkArg(key: string, arg: unknown, problemIn: (value: unknown) => string | undefined) {
    const check = (value: unknown, isSecret = false) => {
      const problem = isSecret ? `${key}: ${SECRET_REFUSED}` : problemIn(value);
      if (problem) throw componentError(this, problem);
      return value;
    };
    if (arg === undefined) return void check(undefined);
    const output = pulumi.output<unknown>(arg);
    return pulumi.all([output, pulumi.isSecret(output)]).apply((it) => check(...it));
  }
}
