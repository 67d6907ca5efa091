import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { SdkClient } from "../../aws/clients";
import type { Context } from "../../lifecycle/context";
import { suggest } from "../../lifecycle/nearest";
import type { Shape } from "./model";
import type { AwsCall } from "./properties";

type CommandClass = new (input: unknown) => { schema?: unknown };

/** One action of one service, ready to be called. */
export interface Action {
  /** As AWS spells it. */
  name: string;
  client: SdkClient;
  Command: CommandClass;
  /** Absent in a release of the SDK that does not describe its actions. */
  request?: Shape;
  response?: Shape;
}

/** The packages whose names do not follow from their service's usual spellings. */
const PACKAGES = new Map([
  ["elbv2", "elastic-load-balancing-v2"],
  ["elb", "elastic-load-balancing"],
  ["logs", "cloudwatch-logs"],
  ["stepfunctions", "sfn"],
  ["cognitoidentityserviceprovider", "cognito-identity-provider"],
  ["route53", "route-53"],
  ["apigateway", "api-gateway"],
  ["apigatewayv2", "apigatewayv2"],
  ["secretsmanager", "secrets-manager"],
  ["autoscaling", "auto-scaling"],
]);
/** The first words that a package's name joins to the next without a hyphen. */
const JOINED = /^(app|cloud|code|elasti|event|guard|open|quick|sage|security)-/;

const squash = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, "");

function packageOf(service: string): string {
  if (service.startsWith("@aws-sdk/")) return service;
  const hyphenated = service.replace(/(?<=[a-z])(?=[A-Z][a-z])/g, "-").toLowerCase();
  const name = service.includes("-") ? hyphenated : hyphenated.replace(JOINED, "$1");
  return `@aws-sdk/client-${PACKAGES.get(squash(service)) ?? name}`;
}

/** A client's file: in the user's project, beside this package, or in Lambda's runtime. Hyphens make no difference. */
function installed(name: string): string | undefined {
  for (const from of [createRequire(join(process.cwd(), "index.js")), createRequire(__filename)]) {
    const scopes = (from.resolve.paths(name) ?? []).map((folder) => join(folder, "@aws-sdk")).filter(existsSync);
    const packages = scopes.flatMap((scope) => readdirSync(scope).map((it) => `@aws-sdk/${it}`));
    const match = packages.find((it) => it.includes("/client-") && squash(it) === squash(name));
    if (match) return from.resolve(match);
  }
  return undefined;
}

function shapesOf(Command: CommandClass, sdkRequire: NodeJS.Require): Pick<Action, "request" | "response"> {
  const { schema } = new Command({});
  if (!Array.isArray(schema)) return {};
  const { NormalizedSchema } = sdkRequire("@smithy/core/schema") as { NormalizedSchema: { of(it: unknown): Shape } };
  return { request: NormalizedSchema.of(schema[4]), response: NormalizedSchema.of(schema[5]) };
}

/** Finds a call's action, in any of the usual spellings. */
export function actionFor(call: AwsCall, context: Context): Action {
  const { service, action, region = context.region } = call;
  const file = installed(packageOf(service));
  if (!file) {
    throw new Error(
      `${call.name}.service: no client for "${service}" is installed. Run: npm install ${packageOf(service)}`,
    );
  }
  const sdkRequire = createRequire(file);
  const sdk = sdkRequire(file) as Record<string, unknown>;

  const names = Object.keys(sdk).flatMap((it) => /^([A-Z]\w+)Command$/.exec(it)?.[1] ?? []);
  const spelt = (suffix: string) => names.find((it) => squash(it + suffix) === squash(action));
  const name = spelt("") ?? spelt("Command");
  if (!name) throw new Error(`${call.name}.action: ${service} has no action "${action}".${suggest(action, names)}`);

  const Command = sdk[`${name}Command`] as CommandClass;
  const Client = Object.entries(sdk).find(([it]) => /^[A-Z]\w*Client$/.test(it))?.[1] as new () => SdkClient;
  const client = context.client(Client, { region });
  return { name, client, Command, ...shapesOf(Command, sdkRequire) };
}
