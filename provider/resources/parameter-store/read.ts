import {
  GetParametersCommand,
  paginateGetParametersByPath,
  SSMClient,
  type Parameter as Reply,
} from "@aws-sdk/client-ssm";
import { isHiddenDenial, isRefusal, NotFoundError, perClient } from "../../aws";
import type { Context, Permission } from "../../lifecycle";
import { Batcher, getOrInsert, type Clock } from "../../primitives";
import {
  batchOfNames,
  isBelow,
  isLock,
  NAMES_PER_CALL,
  parameterIn,
  problemInName,
  withLeadingSlash,
  SECRETS_MANAGER,
  splitNames,
  splitSelector,
  type Batch,
  type ReadHints,
} from "./names";

/** How long a batch waits for another read to join it. */
const BATCH_WINDOW_MS = 50;

const batcherOf = perClient(() => new Batcher(batchOfNames));

/**
 * Batches the reads that arrive at the same time. `pulumi refresh` runs no program that could batch them, but the
 * engine makes many of them at once.
 */
function joinConcurrentReads(client: object, clock: Clock, names: string[]): Promise<Batch> {
  const batcher = batcherOf(client);
  const batch = batcher.add(names);
  const { items } = batcher;
  if (items.size >= NAMES_PER_CALL) batcher.flush();
  else void clock.sleep(BATCH_WINDOW_MS).then(() => batcher.items === items && batcher.flush());
  return batch;
}

/**
 * Turns a hidden denial by Secrets Manager into an AccessDeniedException. Lambda mode then leaves the read to the
 * function, whose role may be allowed to make it.
 */
function explainSecretError(cause: unknown): unknown {
  if (!isHiddenDenial(cause)) return cause;
  const message =
    "access denied. Allow secretsmanager:GetSecretValue on the secret, and kms:Decrypt on its key through Secrets " +
    "Manager. AWS does not name the cause, but this is the likely one";
  return Object.assign(new Error(message, { cause }), { name: "AccessDeniedException" });
}

export interface Parameter {
  name: string;
  value: string;
  type: string;
  version: number;
  arn: string;
  dataType: string;
}

/** By the name as it was asked for. A parameter that does not exist is undefined. */
export type ParametersByName = Map<string, Parameter | undefined>;

const MAX_CONCURRENT_CALLS = 8;

export const isSecure = ({ type }: Parameter): boolean => type === "SecureString";

function parameterOf({ Name = "", Value = "", Type, Version = 0, ARN = "", DataType = "text" }: Reply): Parameter {
  return { name: Name, value: Value, type: Type ?? "String", version: Version, arn: ARN, dataType: DataType };
}

const throwReadError =
  (names: string[]) =>
  (cause: unknown): never => {
    const isSecret = names.some((name) => name.startsWith(SECRETS_MANAGER));
    throw new Error(`Cannot read ${names.join(", ")}`, { cause: isSecret ? explainSecretError(cause) : cause });
  };

/**
 * Splits names into GetParameters calls. ARNs and references to Secrets Manager get calls of their own, since a reply
 * gives only bare names, which could be mistaken for another name in the same call.
 */
function splitIntoCalls(names: string[]): string[][] {
  const kindOf = (name: string) => ["arn:", SECRETS_MANAGER].find((prefix) => name.startsWith(prefix));
  return [...new Set(names.map(kindOf))].flatMap((kind) => {
    const alike = names.filter((name) => kindOf(name) === kind);
    const count = Math.ceil(alike.length / NAMES_PER_CALL);
    return Array.from({ length: count }, (_, call) => alike.slice(call * NAMES_PER_CALL, (call + 1) * NAMES_PER_CALL));
  });
}

/** Makes one call. The result leaves out a name if the reply does not show whether that parameter exists. */
async function getParameters(ssm: SSMClient, Names: string[], WithDecryption: boolean): Promise<ParametersByName> {
  const { Parameters = [], InvalidParameters = [] } = await ssm.send(
    new GetParametersCommand({ Names, WithDecryption }),
  );
  if (Names.length === 1) return new Map(Names.map((name) => [name, Parameters.map(parameterOf)[0]]));

  const found: ParametersByName = new Map();
  for (const name of Names) {
    const { base, selector } = splitSelector(name);
    const reply = Parameters.find(
      ({ Name = "", ARN, Selector = "" }) =>
        Selector === selector && (ARN === base || withLeadingSlash(Name) === withLeadingSlash(base)),
    );
    if (InvalidParameters.includes(name)) found.set(name, undefined);
    else if (reply) found.set(name, parameterOf(reply));
  }
  return found;
}

/** Reads up to ten names. One refused name fails the whole call, so each name is then read alone to find out which. */
async function readOneCall(ssm: SSMClient, names: string[], decrypt: boolean): Promise<ParametersByName> {
  const found = await getParameters(ssm, names, decrypt).catch((cause: unknown): ParametersByName => {
    if (names.length > 1 && isRefusal(cause)) return new Map();
    if (cause instanceof Error && /^Parameter(Version)?NotFound$/.test(cause.name))
      return new Map(names.map((name) => [name, undefined]));
    return throwReadError(names)(cause);
  });
  for (const name of names.filter((it) => !found.has(it))) {
    found.set(name, (await readOneCall(ssm, [name], decrypt)).get(name));
  }
  return found;
}

const batchesOf = perClient(() => new Map<string, Promise<ParametersByName[]>>());

/** The engine checks one resource at a time, so the first read of a batch fetches for all of them. */
function readBatch(ssm: SSMClient, { id, names }: Batch): Promise<ParametersByName[]> {
  // One name may be the only cause of a refusal, so each component then reads its own names.
  const fetch = (call: string[]) =>
    getParameters(ssm, call, true).catch((error: unknown): ParametersByName => {
      if (isRefusal(error)) return new Map();
      throw error;
    });
  return getOrInsert(batchesOf(ssm), id, () =>
    Promise.all(splitIntoCalls(splitNames(names).filter((name) => !problemInName(name))).map(fetch)),
  );
}

/** Reads any number of parameters, ten to a call. */
export async function readNames(context: Context, names: string[], decrypt = true): Promise<ParametersByName> {
  for (const name of names) {
    const region = /^arn:[\w-]+:ssm:([\w-]+)/.exec(name)?.[1] ?? context.region;
    if (region !== context.region) throw new Error(`${name} is not in ${context.region}. Set region to "${region}".`);
  }
  const ssm = context.client(SSMClient);
  const { concurrent, written = {}, ...hints } = (context.hints ?? {}) as ReadHints;
  const sharesCall = concurrent && names.length > 0 && names.length < NAMES_PER_CALL;
  const batch = sharesCall ? await joinConcurrentReads(ssm, context.clock, names) : hints.batch;
  const fetched = batch && decrypt ? await readBatch(ssm, batch).catch(throwReadError(names)) : [];
  const found: ParametersByName = new Map(fetched.flatMap((call) => [...call]));

  const queue = splitIntoCalls(names.filter((name) => !found.has(name)));
  const worker = async () => {
    for (let call = queue.shift(); call; call = queue.shift()) {
      for (const entry of await readOneCall(ssm, call, decrypt)) found.set(...entry);
    }
  };
  await Promise.all(Array.from({ length: MAX_CONCURRENT_CALLS }, worker)).finally(() => queue.splice(0));

  for (const name of names) throwIfStale(written, name, found.get(name));
  return new Map(names.map((name) => [name, found.get(name)]));
}

/** Throws if a parameter that was just written is still missing or old. The local host then tries the read again. */
function throwIfStale(written: Record<string, number>, name: string, parameter: Parameter | undefined): void {
  const { base, selector } = splitSelector(name);
  const version = written[parameterIn(name)] ?? 0;
  if (["", `:${version}`].includes(selector) && (parameter?.version ?? 0) < version) {
    throw new NotFoundError(
      `Version ${version} of ${base} was just written, but Parameter Store does not return it yet. Try again.`,
    );
  }
}

/** Reads the parameters below a path, except `dict`'s locks, in name order. It stops once it has more than `limit`. */
export async function readPath(context: Context, Path: string, limit: number): Promise<ParametersByName> {
  const parameters: Parameter[] = [];
  const request = { Path, Recursive: true, WithDecryption: true };
  try {
    for await (const page of paginateGetParametersByPath({ client: context.client(SSMClient) }, request)) {
      parameters.push(...(page.Parameters ?? []).map(parameterOf).filter(({ name }) => !isLock(name)));
      if (parameters.length > limit) break;
    }
  } catch (cause) {
    throwReadError([`the path ${Path}`])(cause);
  }

  const found: ParametersByName = new Map(
    parameters.sort((a, b) => (a.name < b.name ? -1 : 1)).map((it) => [it.name, it]),
  );
  const { written = {} } = (context.hints ?? {}) as ReadHints;
  for (const name of Object.keys(written)) {
    if (isBelow(name, Path)) throwIfStale(written, name, found.get(name));
  }
  return found;
}

/** Reads the exact versions that the Lambda function has read, since a stack's outputs cannot carry secret values. */
export async function readVersions(context: Context, versions: Map<string, number>): Promise<Map<string, Parameter>> {
  // A reference to Secrets Manager has no version but 0.
  const withVersion = (name: string) =>
    versions.get(name) ? `${splitSelector(name).base}:${versions.get(name) ?? 0}` : name;
  const names = [...versions.keys()];
  const found = await readNames(context, [...new Set(names.map(withVersion))]).catch((cause: unknown) => {
    const why =
      "A CloudFormation stack's outputs cannot carry a secret, so your own credentials must also be allowed to read it";
    throw new Error(why, { cause });
  });
  return new Map(
    names.map((name) => {
      const parameter = found.get(withVersion(name));
      if (!parameter)
        throw new Error(
          `The Lambda function read ${withVersion(name)}, but this account has no such version. Check the function's account.`,
        );
      return [name, parameter];
    }),
  );
}

/** The IAM permissions that are needed to read these names and this path. */
export function readPermissions(region: string, names: string[], path?: string): Permission[] {
  const arnOf = (name: string) =>
    name.startsWith("arn:") ? name : `arn:*:ssm:${region}:*:parameter${withLeadingSlash(name)}`;
  const bases = [...new Set(names.map((name) => splitSelector(name).base))];
  const secrets = bases
    .filter((name) => name.startsWith(SECRETS_MANAGER))
    .map((name) => name.slice(SECRETS_MANAGER.length))
    .map((id) => (id.startsWith("arn:") ? `${id}*` : `arn:*:secretsmanager:${region}:*:secret:${id}-??????`));
  const below = path === undefined ? [] : [arnOf(path), arnOf(path.replace(/\/?$/, "/*"))];
  const services = secrets.length ? ["ssm.*", "secretsmanager.*"] : "ssm.*";
  return [
    { actions: ["ssm:GetParameters"], resources: bases.map(arnOf) },
    { actions: ["ssm:GetParametersByPath"], resources: below },
    { actions: ["secretsmanager:GetSecretValue"], resources: secrets },
    // Finding out which key encrypts a parameter would need more permissions. So this allows any key, but only through
    // these services.
    { actions: ["kms:Decrypt"], conditions: { StringLike: { "kms:ViaService": services } } },
  ].filter(({ resources }) => resources?.length !== 0);
}
