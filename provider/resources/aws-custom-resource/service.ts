import { existsSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import type { SdkClient } from "../../aws";
import { getOrInsert, suggest } from "../../primitives";
import type * as Packages from "./packages";
import { isLookup, type AwsRequest } from "./properties";
import type { Shape } from "./sdk-schema";
import { normalise, serviceKeyOf } from "./service-key";

type CommandClass = new (input: unknown) => { schema?: unknown };

/** One action of one service, ready to be called. */
export interface Action {
  /** As AWS spells it. */
  name: string;
  Client: new () => SdkClient;
  Command: CommandClass;
  /** The SDK's paginator, where the action has one. */
  paginate?: (config: { client: unknown }, input: object) => AsyncIterator<unknown>;
  /** These are absent in a release of the SDK that does not describe its actions. */
  request?: Shape;
  response?: Shape;
  method?: string;
}

/** Finds a service's SDK client in the user's project, beside this package, or in Lambda's runtime. */
function findInstalledClient(service: string): string | undefined {
  for (const from of [createRequire(join(process.cwd(), "index.js")), createRequire(__filename)]) {
    const scopes = (from.resolve.paths("@aws-sdk/core") ?? []).map((folder) => join(folder, "@aws-sdk"));
    const packages = scopes.filter(existsSync).flatMap((scope) => readdirSync(scope));
    const match = packages.find((it) => normalise(it) === `client${serviceKeyOf(service)}`);
    if (match) return from.resolve(`@aws-sdk/${match}`);
  }
  return undefined;
}

function missingClientAdvice(service: string): string {
  try {
    // The bundler does not follow this, which keeps the long list of packages out of the function.
    return (createRequire(__filename)("./packages") as typeof Packages).installAdviceFor(service);
  } catch {
    return "Check its spelling. A Lambda function has only the SDK clients of Lambda's runtime.";
  }
}

function shapesOf(Command: CommandClass, sdkRequire: NodeJS.Require): Pick<Action, "request" | "response" | "method"> {
  const { schema } = new Command({});
  if (!Array.isArray(schema)) return {};
  const { NormalizedSchema } = sdkRequire("@smithy/core/schema") as { NormalizedSchema: { of(it: unknown): Shape } };
  const [traits, request, response] = schema.slice(3) as [{ http?: string[] }, unknown, unknown];
  return { request: NormalizedSchema.of(request), response: NormalizedSchema.of(response), method: traits.http?.[0] };
}

/**
 * Actions are cached, since finding one reads folders and all of a client's exports, and one call needs its action
 * often.
 */
const actionCache = new Map<string, Action>();

/** Finds a request's action, in any of the usual spellings. */
export function actionFor(request: AwsRequest): Action {
  const key = JSON.stringify([process.cwd(), request.service, request.action]);
  return getOrInsert(actionCache, key, () => findAction(request));
}

function findAction({ name: arg, service, action }: AwsRequest): Action {
  const file = findInstalledClient(service);
  if (!file)
    throw new Error(`${arg}.service: no client for "${service}" is installed. ${missingClientAdvice(service)}`);
  const sdkRequire = createRequire(file);
  const sdk = sdkRequire(file) as Record<string, unknown>;

  const names = Object.keys(sdk).flatMap((it) => /^([A-Z]\w+)Command$/.exec(it)?.[1] ?? []);
  const findName = (suffix: string) => names.find((it) => normalise(it + suffix) === normalise(action));
  const name = findName("") ?? findName("Command");
  if (!name) throw new Error(`${arg}.action: ${service} has no action "${action}".${suggest(action, names)}`);

  const Command = sdk[`${name}Command`] as CommandClass;
  const Client = Object.entries(sdk).find(([it]) => /^[A-Z]\w*Client$/.test(it))?.[1] as Action["Client"];
  const paginate = sdk[`paginate${name}`] as Action["paginate"];
  return { name, Client, Command, paginate, ...shapesOf(Command, sdkRequire) };
}

// The rest of this file decides which calls are safe to retry when AWS may already have done the work. The SDK's
// schemas do not say.

/** A search only reads, as a lookup does. */
export const isSearch = ({ name }: Action): boolean => /^(Filter|Lookup|Query|Scan|Search)/.test(name);

/** Calling one of these actions a second time changes nothing. */
const IDEMPOTENT_NAME = /^((Batch)?Delete|Tag|Untag|Enable|Disable)|^(Put|Set)\w*(Policy|Configuration|Attributes)$/;

/** The SDK sends the same idempotency token with each retry, so AWS does the work only once. */
const hasIdempotencyToken = ({ request }: Action) =>
  Object.values(request?.getMemberSchemas() ?? {}).some((it) => it.getMergedTraits().idempotencyToken);

/** If such a call has succeeded, its retry fails, and that error would hide the success. */
const isConditional = ({ parameters = {} }: AwsRequest, { name }: Action) =>
  /^(Create|Rename)/.test(name) || Object.keys(parameters).some((key) => /^(If(None)?Match|RevisionId)/.test(key));

export function isIdempotent(request: AwsRequest, action: Action): boolean {
  if (isLookup(request) || hasIdempotencyToken(action)) return true;
  const isRepeatable =
    isSearch(action) || IDEMPOTENT_NAME.test(action.name) || /^(GET|HEAD|PUT|DELETE)$/.test(action.method ?? "");
  return isRepeatable && !isConditional(request, action);
}
