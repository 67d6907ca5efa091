import { isRegion } from "../../aws";
import { validate, type AnyLifecycle, type Context, type Logger } from "../../lifecycle";
import {
  lowerFirst,
  mapChildren,
  mapEntries,
  throwProblems,
  toJson,
  upperFirst,
  valueAt,
  type JsonObject,
} from "../../primitives";
import type { TemplateLog } from "../../primitives/validators";

function parseNumbersAndBooleans(value: unknown): unknown {
  const isScalar = typeof value === "string" && /^(true|false|-?(0|[1-9]\d*)(\.\d+)?)$/.test(value);
  return isScalar ? JSON.parse(value) : mapChildren(value, parseNumbersAndBooleans);
}

/** A template's properties, as the lifecycle's input and the region to work in. */
export interface TemplateInput {
  input: JsonObject;
  /** Set if the region is not the function's own. */
  region?: string;
}

export async function parseTemplateProperties(
  properties: JsonObject,
  lifecycle: AnyLifecycle,
  context: Context,
): Promise<TemplateInput> {
  const { ServiceToken, ServiceTimeout, ...template } = structuredClone(properties);
  if (!lifecycle.template?.regional) return { input: await convertToInput(template, lifecycle, context.log) };

  const { Region = context.region, ...rest } = template;
  if (!isRegion(Region)) {
    throw new Error("Region: must be a region such as eu-west-1.");
  }
  return {
    input: await convertToInput(rest, lifecycle, context.log),
    region: Region === context.region ? undefined : Region,
  };
}

/** Parses properties that are deployed already. What a new resource may not have is left out, and nothing is logged. */
export function parseDeployedProperties(
  properties: JsonObject,
  lifecycle: AnyLifecycle,
  context: Context,
): Promise<TemplateInput> {
  const log: Logger & TemplateLog = { ...context.log, warn: () => undefined, tolerate: () => undefined };
  return parseTemplateProperties(properties, lifecycle, { ...context, log });
}

/**
 * A template's properties as valid input for the schema.
 *
 * CloudFormation turns numbers and booleans into strings. They are turned back just where the schema refuses the
 * string, which works for any schema and leaves a version such as "1.10" alone.
 */
async function convertToInput(template: JsonObject, lifecycle: AnyLifecycle, log: Logger): Promise<JsonObject> {
  const input = (lifecycle.template?.properties?.(template, log) ??
    mapEntries(template, (key, value) => [lowerFirst(key), value])) as JsonObject;

  for (const { path } of (await validate(lifecycle, input)).problems) {
    const [parent, key] = [valueAt(input, path.slice(0, -1)), path.at(-1)];
    if (key !== undefined && typeof parent === "object" && parent && Object.hasOwn(parent, key)) {
      (parent as JsonObject)[key] = parseNumbersAndBooleans((parent as JsonObject)[key]);
    }
  }
  const { problems } = await validate(lifecycle, input);
  throwProblems(
    problems.map(({ path, message }) => ({ path: path.map((key, at) => (at ? key : upperFirst(key))), message })),
  );
  return input;
}

/** Data as the flat strings that `Fn::GetAtt` reads. */
export function attributesOf(
  lifecycle: AnyLifecycle,
  data: JsonObject,
  resource: { id: string; template: JsonObject },
): Record<string, string> {
  const named =
    lifecycle.template?.attributes?.(data, resource) ?? mapEntries(data, (key, it) => [upperFirst(key), it]);
  return mapEntries<unknown, string>(toJson(named), (key, it) => [
    key,
    typeof it === "string" ? it : JSON.stringify(it),
  ]);
}
