import * as v from "valibot";
import { NotFoundError } from "../../aws";
import { defineLifecycle } from "../../lifecycle";
import { isObject, mapEntries, valueAt } from "../../primitives";
import { anyText, fields, flag, splitKnownProperties, text, textOrNumber } from "../../primitives/validators";
import {
  fullName,
  isSecure,
  problemInName,
  readNames,
  readPermissions,
  readVersions,
  type Parameter,
} from "../parameter-store";

const schema = fields({
  parameter: text,
  secure: v.optional(flag),
  default: v.optional(anyText),
  serial: v.optional(textOrNumber),
  stage: v.optional(text),
  stack: v.optional(text),
  app: v.optional(text),
  /** Only a template's `getParamsProps`, which the original custom resource took, turns this off. */
  withDecryption: v.optional(flag, true),
});

type Input = v.InferInput<typeof schema>;

/** If the parameter does not exist, the data has only its name and the default value. */
export type ParameterData = Pick<Parameter, "name" | "value"> & Partial<Parameter>;

function nameOf({ parameter, stage, stack, app }: Input): string {
  const absent = Object.entries({ stage, stack, app }).flatMap(([key, value]) => (value ? [] : [key]));
  if (absent.length && (stage ?? stack ?? app)) {
    throw new Error(
      absent.map((key) => `${key}: is required. Set the arg, or the config key custom-resources:${key}.`).join("\n"),
    );
  }
  const name = fullName({ parameter, stage, stack, app });
  const problem = problemInName(name);
  if (problem) throw new Error(`parameter: ${problem}`);
  return name;
}

function parseGetParamsProps(json: unknown): object {
  let request: unknown;
  try {
    request = valueAt(JSON.parse(String(json)), ["apiRequest"]);
  } catch {
    // The parser's error is dropped, since its message would quote the text.
  }
  if (!isObject(request) || typeof request.Name !== "string") {
    throw new Error('getParamsProps: must be JSON text such as {"apiRequest":{"Name":"/my/parameter"}}.');
  }
  return { parameter: request.Name, withDecryption: request.WithDecryption ?? false };
}

export const lifecycle = defineLifecycle({
  type: "GuGetSSMParameter",
  schema,
  readOnly: true,
  maxSeconds: () => 60,
  holds: ({ serial }) => serial !== undefined,
  permissions: (properties, { region }) => readPermissions(region, [nameOf(properties)]),
  check: (properties) => void nameOf(properties),

  async create(properties, context): Promise<{ data: ParameterData; secret: "value"[] }> {
    const name = nameOf(properties);
    const parameter = (await readNames(context, [name], properties.withDecryption)).get(name);
    const secret = properties.secure || (parameter && isSecure(parameter)) ? ["value" as const] : [];
    if (parameter) return { data: parameter, secret };
    if (properties.default !== undefined) return { data: { name, value: properties.default }, secret };
    throw new NotFoundError(
      `${name} does not exist in ${context.region}. Check the name, the account and the region, or give a default.`,
    );
  },

  preview: { values: ({ value }) => (value === undefined ? {} : { value }) },

  async fetchSecrets(properties, context, { version }) {
    if (version === undefined) return { value: properties.default };
    const name = nameOf(properties);
    return { value: (await readVersions(context, new Map([[name, version]]))).get(name)?.value };
  },

  template: {
    regional: true,
    properties: ({ getParamsProps, ...rest }, log) => ({
      ...(getParamsProps === undefined ? {} : parseGetParamsProps(getParamsProps)),
      ...splitKnownProperties(rest, schema, log, ["getParamsProps"]).known,
    }),
    attributes: ({ value, name, type, version, arn, dataType }) =>
      mapEntries(
        { Value: value, Name: name, Type: type, Version: version, ARN: arn, DataType: dataType },
        (key, it) => [`Parameter.${key}`, String(it ?? "")],
      ),
  },
});
