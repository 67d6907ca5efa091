import type { PutParameterRequest, PutParameterResult } from "@aws-sdk/client-ssm";
import { AwsError, constraintError } from "../aws-error";
import type { Caller } from "../gateway/call";
import { parameterArn } from "./names";
import { DEFAULT_KEY, keyArnOf, type ParameterStore, type Tier } from "./parameter-store";

const MAX_BYTES = { Standard: 4096, Advanced: 8192 };

const invalid = (message: string) => new AwsError("ValidationException", message);

function tierOf({ Tier: asked, Value = "" }: PutParameterRequest, current: Tier = "Standard"): Tier {
  if (asked === "Standard" && current === "Advanced") {
    throw invalid("You can't downgrade a parameter from the advanced-parameter tier to the standard-parameter tier.");
  }
  if (asked !== "Intelligent-Tiering") return asked ?? current;
  return Buffer.byteLength(Value) > MAX_BYTES.Standard ? "Advanced" : current;
}

function checkValue({ Value = "", AllowedPattern }: PutParameterRequest, tier: Tier): void {
  if (!Value) throw constraintError("value", "have length greater than or equal to 1");
  if (Buffer.byteLength(Value) > MAX_BYTES[tier]) {
    throw invalid(`${tier} tier parameters support a maximum parameter value of ${MAX_BYTES[tier]} characters.`);
  }
  if (/\{\{.*\}\}/.test(Value)) {
    const rule = `Parameter value can't nest another parameter. Do not use "{{}}" in the value.`;
    throw invalid(`Parameter value: '${Value}' failed to satisfy constraint: ${rule}`);
  }
  if (AllowedPattern && !new RegExp(`^(?:${AllowedPattern})$`).test(Value)) {
    const message = `Parameter value, cannot be validated against allowedPattern: ${AllowedPattern}`;
    throw new AwsError("ParameterPatternMismatchException", message);
  }
}

/** PutParameter. */
export function write(store: ParameterStore, request: PutParameterRequest, caller: Caller): PutParameterResult {
  const { Name = "", Value = "", Type, KeyId, Overwrite, Tags = [] } = request;
  if (/^\/?aws/i.test(Name)) {
    throw new AwsError("AccessDeniedException", `No access to reserved parameter name: ${Name}.`);
  }
  const last = store.find(Name)?.versions.at(-1);
  const overflows = !last && store.isFull;
  const current = Overwrite ? last?.tier : undefined;
  const tier = overflows && request.Tier === "Intelligent-Tiering" ? "Advanced" : tierOf(request, current);
  if (overflows && tier === "Standard") {
    const message =
      "You have reached the maximum number of standard parameters for this AWS account and Region (10000).";
    throw new AwsError("ParameterLimitExceeded", message);
  }
  if (Tags.length && Overwrite) throw invalid("Invalid request: tags and overwrite can't be used together.");
  if (Tags.some(({ Key }) => Key?.startsWith("aws:"))) throw invalid("Tag keys that start with aws: are reserved.");
  if (Tags.length) caller.needs("ssm:AddTagsToResource", parameterArn(caller, Name));
  checkValue(request, tier);
  if (last && !Overwrite) {
    const advice = "To overwrite this value, set the overwrite option in the request to true.";
    throw new AwsError("ParameterAlreadyExists", `The parameter already exists. ${advice}`);
  }
  // The policy of AWS's own key lets the whole account use it.
  if (KeyId && KeyId !== DEFAULT_KEY) {
    caller.needs(tier === "Advanced" ? "kms:GenerateDataKey" : "kms:Encrypt", keyArnOf(caller, KeyId));
  }
  const { version } = store.put(Name, Value, {
    type: Type,
    keyId: KeyId,
    dataType: request.DataType,
    allowedPattern: request.AllowedPattern,
    description: request.Description,
    tier,
    policies: request.Policies,
    tags: Object.fromEntries(Tags.map(({ Key = "", Value = "" }) => [Key, Value])),
    user: caller.principal,
  });
  return { Version: version, Tier: tier };
}
