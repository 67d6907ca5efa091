// A template's properties as the lifecycle's: those of `Custom::AwsCustomResource`, and of the CDK's `Custom::AWS`.
import type { Logger } from "../../lifecycle";
import { isObject, lowerFirst, mapEntries, type JsonObject } from "../../primitives";
import { sortProperties } from "../../primitives/validators";
import { args } from "./properties";

export function fromTemplate(template: JsonObject, log: Logger): JsonObject {
  const { Create, Update, Delete, InstallLatestAwsSdk, ...rest } = template;
  const isOurs = Boolean(rest.OnCreate ?? rest.OnUpdate ?? rest.OnDelete) || !(Create ?? Update ?? Delete);
  const ours = isOurs ? template : { ...rest, OnCreate: Create, OnUpdate: Update, OnDelete: Delete };
  const { known, unknown } = sortProperties(ours, { entries: args }, log);
  const given = mapEntries(known, (key, value) => [key, inCamelCase(fromJsonText(value))]);
  const logsResponses = !Object.values(given).some((call) => isObject(call) && call.logApiResponseData === false);
  return {
    ...mapEntries(given, (key, value) => [key, withoutCdkFields(value)]),
    inTemplate: true,
    unknownProperties: unknown,
    cdk: isOurs ? undefined : { logsResponses },
  };
}

/** The SDK has one version of each API, and `outputPath` is the older spelling. */
function withoutCdkFields(call: unknown): unknown {
  if (!isObject(call)) return call;
  const { apiVersion, logApiResponseData, outputPath, ...rest } = call;
  return outputPath ? { ...rest, outputPaths: [outputPath] } : rest;
}

/** The names in `parameters` are AWS's, and stay as they are. */
function inCamelCase(value: unknown): unknown {
  if (!isObject(value)) return value;
  return mapEntries(value, (key, item) => [
    lowerFirst(key),
    lowerFirst(key) === "parameters" ? item : inCamelCase(item),
  ]);
}

function fromJsonText(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}
