import { createHash } from "node:crypto";
import type { Parameter, ParameterHistory } from "@aws-sdk/client-ssm";
import { AwsError } from "../aws-error";
import type { Caller } from "../gateway/call";
import { notAuthorized } from "../gateway/denial";
import { arnIn, type Place } from "../place";
import { checkName, parameterArn, parseReference, SECRETS_PREFIX } from "./names";
import {
  parameterNotFound,
  type ParameterStore,
  type StoredParameter,
  type Version,
  versionNotFound,
} from "./parameter-store";

export interface Read {
  caller: Caller;
  action: string;
  decrypt: boolean;
}

/** Returns the error for a name that is missing, since GetParameters lists those, and throws any other. */
export function readByName(storeIn: (place: Place) => ParameterStore, text: string, read: Read): Parameter | AwsError {
  const { caller, action } = read;
  const reference = parseReference(text, caller);
  const { name, selector, account } = reference;
  checkName(name, selector);
  if (reference.region !== caller.region) throw new AwsError("ValidationException", `Incorrect region in: ${text}`);
  const isSecret = name.startsWith(SECRETS_PREFIX);
  if (isSecret && !read.decrypt) {
    throw new AwsError(
      "ValidationException",
      "WithDecryption flag must be True for retrieving a Secret Manager secret.",
    );
  }

  const store = storeIn(reference);
  const parameter = store.find(name);
  if (account && account !== caller.account && !parameter?.sharedWith.includes(caller.account)) {
    const permission = { action, resource: parameterArn(reference, name) };
    throw new AwsError("AccessDeniedException", notAuthorized(caller.principal, permission, "resource-based"));
  }
  if (!parameter || !store.select(parameter)) return parameterNotFound();
  const version = store.select(parameter, selector);
  if (!version) return versionNotFound(name, selector ?? "");

  return {
    ...(isSecret ? presentSecret(name, version, caller) : present(parameter, version, read)),
    Name: reference.byArn ? parameter.name : name,
    Selector: selector && `:${selector}`,
  };
}

export function present({ name, arn }: StoredParameter, version: Version, { caller, decrypt }: Read): Parameter {
  const secure = version.type === "SecureString";
  if (secure && decrypt) caller.needs("kms:Decrypt", version.keyArn);
  return {
    Name: name,
    ARN: arn,
    Type: version.type,
    Value: secure && !decrypt ? `AQICAH${createHash("sha512").update(version.value).digest("base64")}` : version.value,
    Version: version.number,
    DataType: version.dataType,
    LastModifiedDate: new Date(version.writtenAt),
  };
}

export function presentInHistory(parameter: StoredParameter, version: Version, read: Read): ParameterHistory {
  const { ARN, ...common } = present(parameter, version, read);
  const policies = JSON.parse(version.policies ?? "[]") as { Type: string }[];
  return {
    ...common,
    KeyId: version.keyId,
    Description: version.description,
    AllowedPattern: version.allowedPattern,
    Tier: version.tier,
    Policies: policies.map((it) => ({ PolicyText: JSON.stringify(it), PolicyType: it.Type, PolicyStatus: "Pending" })),
    Labels: [...parameter.labels].flatMap(([label, number]) => (number === version.number ? [label] : [])),
    LastModifiedUser: version.user,
  };
}

function presentSecret(name: string, { value, number, writtenAt }: Version, caller: Caller): Parameter {
  const secret = name.slice(SECRETS_PREFIX.length);
  const ARN = arnIn(caller, "secretsmanager", `secret:${secret}-AbCdEf`);
  try {
    caller.needs("secretsmanager:GetSecretValue", ARN);
  } catch {
    throw new AwsError("ValidationException", "An error occurred while calling one AWS dependency service.");
  }
  const versionId = `00000000-0000-4000-8000-${String(number).padStart(12, "0")}`;
  return {
    ARN,
    Type: "SecureString",
    Value: value,
    Version: 0,
    LastModifiedDate: new Date(writtenAt),
    SourceResult: JSON.stringify({ ARN, name: secret, versionId, secretString: value, versionStages: ["AWSCURRENT"] }),
  };
}
