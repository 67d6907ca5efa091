import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { TIMEOUTS, type SdkClient } from "../../aws/clients";
import type { Context } from "../../lifecycle/context";
import { suggest } from "../../lifecycle/nearest";

type Class = new (input: never) => unknown;

/** Names that are not their package's, even without hyphens. */
const ALIASES: Record<string, string> = {
  elbv2: "elastic-load-balancing-v2",
  elb: "elastic-load-balancing",
  logs: "cloudwatch-logs",
  stepfunctions: "sfn",
  cognitoidentityserviceprovider: "cognito-identity-provider",
};

const squash = (name: string) => name.toLowerCase().replace(/[^a-z0-9]/g, "");

/** Loads a service's client from the user's project, from this package, or from Lambda's runtime. */
function load(service: string): Record<string, unknown> {
  const given = service.replace(/^@aws-sdk\/client-/, "");
  const name = ALIASES[squash(given)] ?? given;
  for (const from of [createRequire(join(process.cwd(), "index.js")), createRequire(__filename)]) {
    const scopes = (from.resolve.paths("@aws-sdk") ?? [])
      .map((folder) => join(folder, "@aws-sdk"))
      .filter((it) => existsSync(it));
    const match = scopes.flatMap((scope) => readdirSync(scope)).find((it) => squash(it) === `client${squash(name)}`);
    if (match) return from(`@aws-sdk/${match}`) as Record<string, unknown>;
  }
  const guess = name
    .replace(/(?<=[a-z])(?=[A-Z][a-z])/g, "-")
    .toLowerCase()
    .replace(/^(cloud|code|event)-/, "$1");
  throw new Error(`service: no client for "${service}" is installed. Run: npm install @aws-sdk/client-${guess}`);
}

/** The client and the command for a call, in any of the usual spellings. */
export function resolveCall(
  { service, action, region }: { service: string; action: string; region?: string },
  context: Context,
): { client: SdkClient; Command: Class; commandName: string } {
  const sdk = load(service);
  const actions = Object.keys(sdk).flatMap((name) => /^([A-Z]\w+)Command$/.exec(name)?.[1] ?? []);
  const match = actions.find((name) => [squash(name), `${squash(name)}command`].includes(squash(action)));
  if (!match) throw new Error(`action: ${service} has no action "${action}".${suggest(action, actions)}`);

  const Client = Object.entries(sdk).find(([name]) => /^[A-Z]\w*Client$/.test(name))?.[1] as Class;
  // Some calls, such as invoking a function, take minutes, and a retry would make them twice.
  const overrides = { region: region ?? context.region, requestHandler: { ...TIMEOUTS, requestTimeout: 300_000 } };
  const commandName = `${match}Command`;
  return { client: context.client(Client, overrides) as SdkClient, Command: sdk[commandName] as Class, commandName };
}
