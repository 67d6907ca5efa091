import * as v from "valibot";
import { camelCase, isObject, mapChildren, mapEntries, parseIfJson, secondsIn, throwProblems } from "../../primitives";
import { anyText, fields, flag, list, text, textMap, texts } from "../../primitives/validators";

const duration = v.pipe(text, v.transform(secondsIn), v.number('must be a duration such as "1h30m".'));

const session = {
  roleArn: v.optional(text),
  sessionName: v.optional(text),
  duration: v.optional(duration),
  policy: v.optional(text),
  policyArns: v.optional(texts),
};

const converted = <Schema extends v.GenericSchema>(convert: (given: unknown) => unknown, schema: Schema) =>
  v.pipe(v.unknown(), v.transform(convert), schema);

/** A Python program may spell a nested setting as `role_arn`. */
const inCamelCase = (given: unknown) =>
  isObject(given) ? mapEntries(given, (key, value) => [camelCase(key), value]) : given;

/** YAML reads a value without quotes as a number or a boolean, which the provider takes as text. */
const asText = (value: unknown) => (typeof value === "number" || typeof value === "boolean" ? String(value) : value);
const tags = converted((given) => mapChildren(given, asText), textMap);

const role = converted(
  inCamelCase,
  fields({
    ...session,
    externalId: v.optional(converted(asText, text)),
    sourceIdentity: v.optional(text),
    tags: v.optional(tags),
    transitiveTagKeys: v.optional(texts),
  }),
);

const webIdentity = converted(
  inCamelCase,
  fields({ ...session, webIdentityToken: v.optional(text), webIdentityTokenFile: v.optional(text) }),
);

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
  ec2MetadataServiceEndpoint: v.optional(text),
  ec2MetadataServiceEndpointMode: v.optional(text),
  skipMetadataApiCheck: v.optional(flag),
  httpProxy: v.optional(anyText),
  httpsProxy: v.optional(anyText),
  noProxy: v.optional(text),
  customCaBundle: v.optional(text),
  insecure: v.optional(flag),
  defaultTags: v.optional(fields({ tags: v.optional(tags) })),
  /** The provider's resource option of this name. Only the variables' names are stored, and not their values. */
  envVarMappings: v.optional(textMap),
  /** The account that the provider reports. It is set where we cannot read the provider's resource options. */
  providerAccountId: v.optional(text),
});

/** The settings of an AWS provider that say which account to use, and how to reach it. */
export type AccountSettings = v.InferOutput<typeof schema>;
export type Role = v.InferOutput<typeof role>;
export type WebIdentity = v.InferOutput<typeof webIdentity>;

const TEXT_SETTINGS = ["profile", "accessKey", "secretKey", "token", "stsRegion", "noProxy", "providerAccountId"];

/** Both stack config and a provider's outputs give a list, an object or a boolean as JSON text. */
function decodeSetting(key: string, value: unknown): unknown {
  const parsed = TEXT_SETTINGS.includes(key) ? value : parseIfJson(value);
  return parsed === value ? value : withoutUnset(parsed);
}

/** A tag may be empty. Any other setting that is empty is not set. */
function withoutUnset(value: unknown, isTag = false): unknown {
  if (value === null || (value === "" && !isTag)) return undefined;
  if (Array.isArray(value)) return value.map((item) => withoutUnset(item));
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, item]) => [key, withoutUnset(item, isTag || key === "tags")]);
  return Object.fromEntries(entries.filter(([, item]) => item !== undefined));
}

export function parseSettings(json = "{}"): AccountSettings {
  const given = Object.entries(JSON.parse(json) as object).map(([key, value]) => [key, decodeSetting(key, value)]);
  const { output, issues = [] } = v.safeParse(schema, Object.fromEntries(given));
  throwProblems(issues.map((issue) => ({ path: [`aws:${v.getDotPath(issue) ?? ""}`], message: issue.message })));
  return output as AccountSettings;
}

/** Whether settings name an account as the one to work in: by allowing it, or by ending in one of its roles. */
export function namesAccount(json: string | undefined, account: string): boolean {
  const { allowedAccountIds = [], assumeRoles = [], assumeRole, assumeRoleWithWebIdentity } = parseSettings(json);
  const lastRole = assumeRoles.at(-1) ?? assumeRole ?? assumeRoleWithWebIdentity;
  return allowedAccountIds.includes(account) || lastRole?.roleArn?.split(":")[4] === account;
}
