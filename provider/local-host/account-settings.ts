import * as v from "valibot";
import { refuse } from "../lifecycle/properties";
import { fields, flag, list, text, textMap, texts } from "../lifecycle/schema";

const UNITS: Record<string, number> = { h: 3600, m: 60, s: 1 };

/** A Go duration, such as 1h30m, in seconds. */
const duration = v.pipe(
  text,
  v.regex(/^(\d+(\.\d+)?[hms])+$/, 'must be a duration such as "1h30m".'),
  v.transform((it) =>
    [...it.matchAll(/([\d.]+)(\w)/g)].reduce((sum, [, n, unit = ""]) => sum + Number(n) * (UNITS[unit] ?? 0), 0),
  ),
);

const session = {
  roleArn: v.optional(text),
  sessionName: v.optional(text),
  duration: v.optional(duration),
  policy: v.optional(text),
  policyArns: v.optional(texts),
};

const role = fields({
  ...session,
  externalId: v.optional(text),
  sourceIdentity: v.optional(text),
  tags: v.optional(textMap),
  transitiveTagKeys: v.optional(texts),
});

const webIdentity = fields({ ...session, webIdentityToken: v.optional(text), webIdentityTokenFile: v.optional(text) });

/** YAML reads an id without quotes as a number, and drops its leading zeros. */
const accountId = v.pipe(
  v.unknown(),
  v.transform((id) => (typeof id === "number" ? String(id).padStart(12, "0") : String(id).trim())),
  v.regex(/^\d{12}$/, "must be an account's id of 12 digits."),
);

const schema = fields({
  profile: v.optional(text),
  accessKey: v.optional(text),
  secretKey: v.optional(text),
  token: v.optional(text),
  sharedConfigFiles: v.optional(texts),
  sharedCredentialsFiles: v.optional(texts),
  assumeRole: v.optional(role),
  assumeRoles: v.optional(list(role)),
  assumeRoleWithWebIdentity: v.optional(webIdentity),
  allowedAccountIds: v.optional(list(accountId)),
  forbiddenAccountIds: v.optional(list(accountId)),
  endpoints: v.optional(v.array(textMap, "must be a list of maps.")),
  stsRegion: v.optional(text),
  useFipsEndpoint: v.optional(flag),
  useDualstackEndpoint: v.optional(flag),
  s3UsePathStyle: v.optional(flag),
  ec2MetadataServiceEndpoint: v.optional(v.never("is not supported. Set AWS_EC2_METADATA_SERVICE_ENDPOINT instead.")),
  ec2MetadataServiceEndpointMode: v.optional(
    v.never("is not supported. Set AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE instead."),
  ),
});

/** The settings of an AWS provider that say which account to use, and how to reach it. */
export type AccountSettings = v.InferOutput<typeof schema>;
export type Role = v.InferOutput<typeof role>;
export type WebIdentity = v.InferOutput<typeof webIdentity>;

const TEXT_SETTINGS = ["profile", "accessKey", "secretKey", "token", "stsRegion"];

/** Both stack config and a provider's outputs give a list, an object or a boolean as JSON text. */
function decode(key: string, value: unknown): unknown {
  if (typeof value !== "string" || TEXT_SETTINGS.includes(key)) return value;
  try {
    return JSON.parse(value, (_, item: unknown) => (item === null || item === "" ? undefined : item));
  } catch {
    return value;
  }
}

export function parseSettings(json = "{}"): AccountSettings {
  const given = Object.entries(JSON.parse(json) as object).map(([key, value]) => [key, decode(key, value)]);
  const { output, issues = [] } = v.safeParse(schema, Object.fromEntries(given));
  refuse(issues.map((issue) => ({ path: [`aws:${v.getDotPath(issue) ?? ""}`], message: issue.message })));
  return output as AccountSettings;
}
