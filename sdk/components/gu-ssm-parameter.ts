import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../../provider/primitives";
import { fullName, type ParameterData } from "../../provider/resources";
import {
  configOf,
  LifecycleRunner,
  NAMESPACE,
  ownOptions,
  type CommonArgs,
  type ComponentOptions,
  type WantedParameters,
} from "../core";

export interface GuSSMParameterArgs extends CommonArgs {
  /**
   * A name, `name:version`, `name:label` or an ARN. `/aws/service/…` and `/aws/reference/secretsmanager/…` work too.
   *
   * @example
   * parameter: "/PROD/deploy/grafana/database-user"
   */
  parameter: pulumi.Input<string>;
  /**
   * Makes any value a secret. A SecureString is always decrypted, and always a secret.
   *
   * @default false
   */
  secure?: pulumi.Input<boolean>;
  /**
   * The value when the parameter does not exist. It is never used when access is denied.
   *
   * @default a missing parameter is an error
   */
  default?: pulumi.Input<string>;
  /**
   * Holds the value until this or another arg changes.
   *
   * @default follow the latest value
   */
  serial?: pulumi.Input<string | number>;
}

export interface GuSSMIdentityParameterArgs extends GuSSMParameterArgs {
  /**
   * The first part of the name.
   *
   * @default the stack config `custom-resources:stage`, or else the Pulumi stack's name
   */
  stage?: pulumi.Input<string>;
  /**
   * The second part of the name.
   *
   * @default the stack config `custom-resources:stack`
   */
  stack?: pulumi.Input<string>;
  /**
   * The third part of the name.
   *
   * @default the stack config `custom-resources:app`, or else the Pulumi project's name
   */
  app?: pulumi.Input<string>;
}

function wants(args: JsonObject): WantedParameters {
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

  /** The parameter's value. A secret when it is a SecureString, or `secure` is set. */
  readonly value: pulumi.Output<string>;
  /** The value, split at its commas. */
  readonly list: pulumi.Output<string[]>;
  /** The parameter's name. */
  readonly parameterName: pulumi.Output<string>;
  /** The parameter's version. Absent when `default` stands in, like `type` and `arn`. */
  readonly version: pulumi.Output<number | undefined>;
  /** `String`, `StringList` or `SecureString`. */
  readonly type: pulumi.Output<string | undefined>;
  /** The parameter's ARN. */
  readonly arn: pulumi.Output<string | undefined>;

  constructor(name: string, args: GuSSMParameterArgs, opts: ComponentOptions = {}) {
    super(new.target.token, name, {}, ownOptions(opts));
    const runner = new LifecycleRunner<ParameterData>(this, opts, {
      lifecycle: { type: "GuGetSSMParameter" },
      args: this.withDefaults(args),
      read: { wants },
    });
    this.value = runner.output("value");
    this.list = this.value.apply((value) => (value ? value.split(",") : []));
    this.parameterName = runner.output("name");
    this.version = runner.output("version");
    this.type = runner.output("type");
    this.arn = runner.output("arn");
    this.registerOutputs(runner.storedOutputs);
  }

  /** The same as `value`. */
  getValue(): pulumi.Output<string> {
    return this.value;
  }

  protected withDefaults(args: GuSSMParameterArgs): GuSSMParameterArgs {
    return args;
  }
}

/**
 * Reads the parameter `/<stage>/<stack>/<app>/<parameter>`.
 *
 * @example
 * export const url = new GuSSMIdentityParameter("prism", { parameter: "prism-url" }).getValue();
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
