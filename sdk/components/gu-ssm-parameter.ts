import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../../provider/primitives";
import { fullName, type ParameterData } from "../../provider/resources";
import {
  configOf,
  defineOnFirstUse,
  LifecycleRunner,
  NAMESPACE,
  withoutHooks,
  type CommonArgs,
  type ComponentOptions,
  type WantedParameters,
} from "../core";

/** The args of a `GuSSMParameter`, which say which parameter to read. */
export interface GuSSMParameterArgs extends CommonArgs {
  /**
   * The parameter to read, as a name, `name:version`, `name:label` or an ARN. You can also read AWS's public parameters
   * below `/aws/service/`, and a Secrets Manager secret as `/aws/reference/secretsmanager/<name>`.
   *
   * @group What to read
   * @example
   * parameter: "/PROD/deploy/grafana/database-user"
   */
  parameter: pulumi.Input<string>;
  /**
   * The value to use if the parameter does not exist. If AWS denies access to the parameter, the deployment still
   * fails. Wrap a confidential default in `pulumi.secret`.
   *
   * @group What to read
   * @default none, so a missing parameter fails the deployment
   * @example
   * default: "admin"
   */
  default?: pulumi.Input<string>;
  /**
   * Whether the value is a Pulumi secret even if the parameter is not a SecureString. A SecureString is always
   * decrypted, and is always a secret.
   *
   * @group What to read
   * @default false
   * @example
   * secure: true
   */
  secure?: pulumi.Input<boolean>;
  /**
   * Any number or text. While you set it, the component keeps the value that it has read. It reads it again only when
   * `serial`, another arg, the account or the region changes.
   *
   * @group When to read again
   * @default none, so every preview and `pulumi up` reads the latest value
   * @example
   * serial: 7 // raise it to read the parameter again
   */
  serial?: pulumi.Input<string | number>;
}

/** The args of a `GuSSMIdentityParameter`, which reads the parameter `/<stage>/<stack>/<app>/<parameter>`. */
export interface GuSSMIdentityParameterArgs extends GuSSMParameterArgs {
  /**
   * The first part of the parameter's name.
   *
   * @group The parameter's name
   * @default the stack config `custom-resources:stage`, or else the name of the Pulumi stack
   * @example
   * stage: "PROD"
   */
  stage?: pulumi.Input<string>;
  /**
   * The second part of the parameter's name. It has nothing to do with the Pulumi stack. You must set either this arg
   * or the stack config.
   *
   * @group The parameter's name
   * @default the stack config `custom-resources:stack`
   * @example
   * stack: "deploy"
   */
  stack?: pulumi.Input<string>;
  /**
   * The third part of the parameter's name.
   *
   * @group The parameter's name
   * @default the stack config `custom-resources:app`, or else the name of the Pulumi project
   * @example
   * app: "grafana"
   */
  app?: pulumi.Input<string>;
}

function wantedParameters(args: JsonObject): WantedParameters {
  return { names: typeof args.parameter === "string" ? [fullName(args as Record<string, string>)] : [] };
}

/**
 * Reads one parameter from Parameter Store.
 *
 * @example
 * export const user = new GuSSMParameter("user", { parameter: "/PROD/deploy/grafana/database-user" }).value;
 */
export class GuSSMParameter extends pulumi.ComponentResource {
  protected static readonly token: string = `${NAMESPACE}:index:GuSSMParameter`;

  /**
   * The parameter's value. It is a secret if the parameter is a SecureString, or if you set `secure`.
   *
   * @example
   * export const userName = parameter.value;
   */
  readonly value: pulumi.Output<string>;
  /**
   * The parameter's value, split at its commas. Use it to read a StringList.
   *
   * @example
   * export const firstItem = parameter.list[0];
   */
  declare readonly list: pulumi.Output<string[]>;
  /**
   * The full name of the parameter.
   *
   * @example
   * export const name = parameter.parameterName;
   */
  declare readonly parameterName: pulumi.Output<string>;
  /**
   * The version that was read. It is undefined if the parameter does not exist and `default` was used.
   *
   * @example
   * export const version = parameter.version;
   */
  declare readonly version: pulumi.Output<number | undefined>;
  /**
   * The parameter's type: `String`, `StringList` or `SecureString`. It is undefined if `default` was used.
   *
   * @example
   * export const isEncrypted = parameter.type.apply((type) => type === "SecureString");
   */
  declare readonly type: pulumi.Output<string | undefined>;
  /**
   * The parameter's ARN. It is undefined if `default` was used.
   *
   * @example
   * export const arn = parameter.arn;
   */
  declare readonly arn: pulumi.Output<string | undefined>;

  constructor(name: string, args: GuSSMParameterArgs, opts: ComponentOptions = {}) {
    super(new.target.token, name, {}, withoutHooks(opts));
    const given = { ...this.withDefaults(args) };
    const runner = new LifecycleRunner<ParameterData>(this, opts, {
      lifecycle: { type: "GuGetSSMParameter" },
      args: given,
      read: { wants: wantedParameters, holds: given.serial !== undefined },
    });
    this.value = runner.output("value");
    defineOnFirstUse<GuSSMParameter>(this, {
      list: () => this.value.apply((value) => (value ? value.split(",") : [])),
      parameterName: () => runner.output("name"),
      version: () => runner.output("version"),
      type: () => runner.output("type"),
      arn: () => runner.output("arn"),
    });
    this.registerOutputs(runner.storedOutputs);
  }

  /**
   * Returns the output `value`.
   *
   * @example
   * export const userName = parameter.getValue();
   */
  getValue(): pulumi.Output<string> {
    return this.value;
  }

  protected withDefaults(args: GuSSMParameterArgs): GuSSMParameterArgs {
    return args;
  }
}

/**
 * Reads the parameter `/<stage>/<stack>/<app>/<parameter>` from Parameter Store.
 *
 * @example
 * export const url = new GuSSMIdentityParameter("prism", { stack: "deploy", parameter: "prism-url" }).value;
 */
export class GuSSMIdentityParameter extends GuSSMParameter {
  protected static override readonly token: string = `${NAMESPACE}:index:GuSSMIdentityParameter`;

  // eslint-disable-next-line @typescript-eslint/no-useless-constructor -- it takes more args
  constructor(name: string, args: GuSSMIdentityParameterArgs, opts?: ComponentOptions) {
    super(name, args, opts);
  }

  protected override withDefaults(args: GuSSMIdentityParameterArgs): GuSSMIdentityParameterArgs {
    return {
      ...args,
      stage: args.stage ?? configOf(this, "stage") ?? pulumi.getStack(),
      stack: args.stack ?? configOf(this, "stack"),
      app: args.app ?? configOf(this, "app") ?? pulumi.getProject(),
    };
  }
}
