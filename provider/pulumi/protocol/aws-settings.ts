import type { AccountSettings } from "../../aws/account";
import type { JsonObject } from "../../primitives";

/** New ones go last, so that the stored text of the others stays the same. */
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

/** The settings of an AWS provider as they are stored. An empty one is not set, except that it may mean "no proxy". */
export function settingsText(settings: JsonObject): string | undefined {
  const isSet = ([key, value]: [string, unknown]) => value !== null && (value !== "" || /^https?Proxy$/.test(key));
  const text = JSON.stringify(Object.fromEntries(Object.entries(settings).filter(isSet)));
  return text === "{}" ? undefined : text;
}
