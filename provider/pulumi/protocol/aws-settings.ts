import type { AccountSettings } from "../../aws/account";
import type { JsonObject } from "../../primitives";

/** The AWS provider's settings that we follow. Add new ones at the end, so that the stored JSON does not change. */
export const AWS_SETTINGS = Object.keys({
  profile: 0,
  accessKey: 0,
  secretKey: 0,
  token: 0,
  sharedConfigFiles: 0,
  sharedCredentialsFiles: 0,
  assumeRole: 0,
  assumeRoles: 0,
  assumeRoleWithWebIdentity: 0,
  allowedAccountIds: 0,
  forbiddenAccountIds: 0,
  endpoints: 0,
  stsRegion: 0,
  useFipsEndpoint: 0,
  useDualstackEndpoint: 0,
  s3UsePathStyle: 0,
  ec2MetadataServiceEndpoint: 0,
  ec2MetadataServiceEndpointMode: 0,
  skipMetadataApiCheck: 0,
  httpProxy: 0,
  httpsProxy: 0,
  noProxy: 0,
  customCaBundle: 0,
  insecure: 0,
  defaultTags: 0,
} satisfies Record<Exclude<keyof AccountSettings, "envVarMappings" | "providerAccountId">, 0>);

/**
 * An AWS provider's settings as they are stored. Empty ones are dropped, except a proxy, where empty means "no proxy".
 */
export function settingsText(settings: JsonObject): string | undefined {
  const isSet = ([key, value]: [string, unknown]) => value !== null && (value !== "" || /^https?Proxy$/.test(key));
  const text = JSON.stringify(Object.fromEntries(Object.entries(settings).filter(isSet)));
  return text === "{}" ? undefined : text;
}
