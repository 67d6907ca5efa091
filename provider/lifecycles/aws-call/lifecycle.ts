import * as v from "valibot";
import { actionOf } from "../../aws/clients";
import { isDenied, messageOf } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import { isObject, mapEntries, type JsonObject } from "../../lifecycle/json";
import { defineLifecycle, type Result } from "../../lifecycle/lifecycle";
import { suggest } from "../../lifecycle/nearest";
import { lowerFirst } from "../../lifecycle/text";
import { fields, flag, sortProperties, text, texts } from "../../lifecycle/schema";
import { fieldsOf } from "./response";
import { resolveCall } from "./service";

/** In `parameters`, this stands for the physical id, as in the CDK. */
const PHYSICAL_ID = "PHYSICAL:RESOURCEID:";

function isPattern(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

const call = fields({
  service: text,
  action: text,
  parameters: v.optional(v.custom<JsonObject>(isObject, "must be an object.")),
  physicalResourceId: v.optional(
    v.union(
      [text, fields({ id: text }), fields({ responsePath: text })],
      'must be a string, or { responsePath: "Path.To.Field" }.',
    ),
  ),
  outputPaths: v.optional(texts),
  ignoreErrorCodesMatching: v.optional(v.pipe(text, v.check(isPattern, "must be a regular expression."))),
  region: v.optional(text),
});

const entries = fields({
  onCreate: v.optional(call),
  onUpdate: v.optional(call),
  onDelete: v.optional(call),
  secure: v.optional(flag),
});
const schema = v.pipe(
  entries,
  v.check((it) => Boolean(it.onCreate ?? it.onUpdate ?? it.onDelete), "Give onCreate, onUpdate or onDelete."),
);

export type Input = v.InferInput<typeof schema>;
export type Data = Record<string, string>;
type AwsCall = v.InferOutput<typeof call>;

const callsOf = ({ onCreate, onUpdate, onDelete }: Input) =>
  [onCreate, onUpdate, onDelete].filter((it) => it !== undefined);

function fixedIdOf({ onCreate, onUpdate }: Input): string | undefined {
  const id = onCreate?.physicalResourceId ?? onUpdate?.physicalResourceId;
  return typeof id === "string" ? id : id && "id" in id ? id.id : undefined;
}

function withId(value: unknown, id: string): unknown {
  if (Array.isArray(value)) return value.map((item) => withId(item, id));
  return isObject(value)
    ? mapEntries(value, (key, item) => [key, withId(item, id)])
    : value === PHYSICAL_ID
      ? id
      : value;
}

async function perform(
  awsCall: AwsCall | undefined,
  secure: boolean | undefined,
  id: string,
  context: Context,
): Promise<Result<Data>> {
  if (!awsCall) return { secret: secure };
  const { parameters = {}, outputPaths, physicalResourceId, ignoreErrorCodesMatching: ignored } = awsCall;
  const { client, Command } = resolveCall(awsCall, context);
  let response: unknown;
  try {
    response = await client.send(new Command(withId(parameters, id) as never));
  } catch (error) {
    const { name, Code = name } = error as Error & { Code?: string };
    if (ignored && [name, Code].some((code) => new RegExp(ignored).test(code))) return { data: {} };
    if (context.mode === "local" || !isDenied(error)) throw error;
    // eslint-disable-next-line preserve-caught-error -- the advice belongs after the cause
    throw new Error(
      `${messageOf(error)}\nA function is allowed each call's own name, unless \`policy\` says what IAM needs.`,
    );
  }

  const all = await fieldsOf(response);
  const kept = all.filter(({ path }) => outputPaths?.some((it) => path === it || path.startsWith(`${it}.`)) ?? true);
  const data = Object.fromEntries(kept.map(({ path, value }) => [path, value]));
  const result = { data, secret: secure === true || kept.flatMap(({ path, secret }) => (secret ? [path] : [])) };
  if (typeof physicalResourceId !== "object" || "id" in physicalResourceId) return result;

  const { responsePath } = physicalResourceId;
  const field = all.find(({ path }) => path === responsePath);
  if (field && !field.secret) return { ...result, id: field.value };
  const paths = all.flatMap(({ path, secret }) => (secret ? [] : [path]));
  const fault = field ? "is a secret, and an id never is." : `is not in the response.${suggest(responsePath, paths)}`;
  throw new Error(`physicalResourceId: the call was made, but ${responsePath} ${fault}`);
}

export const awsCall = defineLifecycle({
  type: "AwsCustomResource",
  schema,
  replaceOn: fixedIdOf,
  permissions(properties, context) {
    const calls = callsOf(properties).map((it) => resolveCall(it, context));
    return [{ actions: [...new Set(calls.map(({ client, commandName }) => actionOf(client, commandName)))] }];
  },

  check(properties, context) {
    for (const each of callsOf(properties)) resolveCall(each, context);
  },

  async create(properties, context): Promise<Result<Data>> {
    const id = fixedIdOf(properties) ?? context.resourceId;
    return { id, ...(await perform(properties.onCreate ?? properties.onUpdate, properties.secure, id, context)) };
  },

  update: ({ onUpdate, secure }, context) => perform(onUpdate, secure, context.id, context),

  deletes: ({ onDelete }) => onDelete !== undefined,
  async delete(properties, context) {
    const { physicalResourceId } = properties.onCreate ?? properties.onUpdate ?? {};
    const couldBeOurs =
      context.id === (fixedIdOf(properties) ?? context.resourceId) ||
      (isObject(physicalResourceId) && "responsePath" in physicalResourceId);
    const { onDelete } = properties;
    if (couldBeOurs && onDelete)
      await perform({ ...onDelete, physicalResourceId: undefined }, false, context.id, context);
  },

  template: {
    // A call may be JSON text, which keeps the numbers and booleans in its parameters.
    properties: (template, log) =>
      mapEntries(sortProperties(template, entries, log).known, (key, value) => {
        if (isObject(value)) return [key, mapEntries(value, (name, item) => [lowerFirst(name), item])];
        try {
          return [key, JSON.parse(String(value)) as unknown];
        } catch {
          return [key, value];
        }
      }),
    attributes: (data) => data as Data,
  },
});
