// Converts the template properties of a `Custom::AwsCustomResource`, or of the CDK's `Custom::AWS`, to the lifecycle's.
import type { Logger } from "../../lifecycle";
import { isObject, lowerFirst, mapEntries, parseIfJson, type JsonObject } from "../../primitives";
import { refuseProperty, splitKnownProperties } from "../../primitives/validators";
import { args } from "./properties";

export function fromTemplate(template: JsonObject, log: Logger): JsonObject {
  const { Triggers, OncePer, ...others } = template;
  const { Create, Update, Delete, InstallLatestAwsSdk, ...rest } = others;
  if (OncePer) refuseProperty(log, "OncePer", "needs the history in Pulumi's state. Remove it, or use the component.");
  if (Triggers && !(rest.OnUpdate ?? Update))
    refuseProperty(log, "Triggers", "would make no call without an OnUpdate. Give the call there.");
  const usesOurNames = Boolean(rest.OnCreate ?? rest.OnUpdate ?? rest.OnDelete) || !(Create ?? Update ?? Delete);
  const ours = usesOurNames ? others : { ...rest, OnCreate: Create, OnUpdate: Update, OnDelete: Delete };
  const { known, unknown } = splitKnownProperties(ours, { entries: args }, log);
  const given = mapEntries(known, (key, value) => [key, inCamelCase(parseIfJson(value))]);
  const logsResponses = !Object.values(given).some((call) => isObject(call) && call.logApiResponseData === false);
  return {
    ...mapEntries(given, (key, value) => [key, withoutCdkFields(value)]),
    triggers: Triggers && [Triggers],
    inTemplate: true,
    unknownProperties: unknown,
    cdk: usesOurNames ? undefined : { logsResponses },
  };
}

/** Drops the CDK's `apiVersion`, since the SDK has one version of each API, and converts its older `outputPath`. */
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
