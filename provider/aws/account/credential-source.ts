// Decides which credentials are used. It looks in the same order as `@pulumi/aws`, which uses AWS's SDK for Go. The SDK
// for JavaScript has another order.
import type { AccountSettings, Role, WebIdentity } from "./account-settings";
import { expandPath, type Environment } from "./environment";
import type { InstanceMetadata } from "./instance-metadata";
import type { Configuration, Profile } from "./profile";

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
  expiration?: Date;
}

export type BaseCredentials =
  | ({ kind: "keys" } & Credentials)
  | ({ kind: "webIdentity"; roleArn: string } & WebIdentity)
  | { kind: "sso" | "login" | "process"; profile: Profile }
  | { kind: "container" | "instance" };

/** Where the first credentials come from, and the roles that are then assumed in turn. */
export interface CredentialSource {
  base: BaseCredentials;
  roles: Role[];
}

/** What is needed to fetch credentials from a source. */
export interface CredentialContext {
  env: Environment;
  metadata: InstanceMetadata;
  /** The settings for a client of this service. */
  clientConfig: (serviceId: string) => object;
}

const accessKeysOf = (
  accessKeyId?: string,
  secretAccessKey?: string,
  sessionToken?: string,
): BaseCredentials | undefined =>
  accessKeyId && secretAccessKey ? { kind: "keys", accessKeyId, secretAccessKey, sessionToken } : undefined;

const keysInEnvironment = (env: Environment) =>
  accessKeysOf(
    env.AWS_ACCESS_KEY_ID ?? env.AWS_ACCESS_KEY,
    env.AWS_SECRET_ACCESS_KEY ?? env.AWS_SECRET_KEY,
    env.AWS_SESSION_TOKEN,
  );

const keysInProfile = ({ values }: Profile) =>
  accessKeysOf(values.aws_access_key_id, values.aws_secret_access_key, values.aws_session_token);

const containerCredentialsIn = (env: Environment): BaseCredentials | undefined =>
  (env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI ?? env.AWS_CONTAINER_CREDENTIALS_FULL_URI)
    ? { kind: "container" }
    : undefined;

export function credentialSourceOf({ settings, env, profile }: Configuration): CredentialSource {
  const direct = findInSettings(settings, env) ?? (settings.profile ? undefined : findInEnvironment(env));
  const { base, roles } = direct ? { base: direct, roles: [] } : findInProfile(profile, env);
  return { base, roles: [...roles, ...rolesIn(settings)] };
}

function rolesIn({ assumeRole, assumeRoles = [] }: AccountSettings): Role[] {
  if (assumeRole && assumeRoles.length)
    throw new Error("aws:assumeRole: cannot be combined with aws:assumeRoles. Remove one of the two.");
  const roles = assumeRole ? [assumeRole] : assumeRoles;
  // The provider skips a lone role that has no ARN. Programs rely on that for a role that only some stacks set.
  return roles.length === 1 && !roles[0]?.roleArn ? [] : roles;
}

function findInSettings(settings: AccountSettings, env: Environment): BaseCredentials | undefined {
  const { accessKey, secretKey, token, assumeRoleWithWebIdentity: web } = settings;
  if (accessKey && secretKey) return accessKeysOf(accessKey, secretKey, token);
  if (accessKey ?? secretKey) throw new Error("aws:accessKey and aws:secretKey: set both or neither.");
  if (token) throw new Error("aws:token: needs aws:accessKey and aws:secretKey. Set them, or remove it.");
  if (!web) return undefined;

  const { roleArn = env.AWS_ROLE_ARN, sessionName = env.AWS_ROLE_SESSION_NAME } = web;
  const webIdentityToken =
    web.webIdentityToken ?? (web.webIdentityTokenFile ? undefined : env.TF_AWS_WEB_IDENTITY_TOKEN);
  const file = web.webIdentityTokenFile ?? env.AWS_WEB_IDENTITY_TOKEN_FILE;
  if (!roleArn || !(webIdentityToken ?? file)) {
    throw new Error(
      "aws:assumeRoleWithWebIdentity: needs a roleArn (or AWS_ROLE_ARN), and a webIdentityToken or a webIdentityTokenFile.",
    );
  }
  const webIdentityTokenFile = file && expandPath(file, env);
  return { ...web, kind: "webIdentity", roleArn, sessionName, webIdentityToken, webIdentityTokenFile };
}

function findInEnvironment(env: Environment): BaseCredentials | undefined {
  const { AWS_ROLE_ARN: roleArn, AWS_WEB_IDENTITY_TOKEN_FILE: webIdentityTokenFile } = env;
  const own = keysInEnvironment(env);
  if (own ?? !webIdentityTokenFile) return own;
  if (!roleArn) throw new Error("AWS_WEB_IDENTITY_TOKEN_FILE is set without AWS_ROLE_ARN. Set both or neither.");
  return { kind: "webIdentity", roleArn, webIdentityTokenFile, sessionName: env.AWS_ROLE_SESSION_NAME };
}

const KEYS_THAT_NEED_ROLE_ARN = ["source_profile", "credential_source", "web_identity_token_file"];
const SSO_KEYS = ["sso_session", "sso_start_url", "sso_region", "sso_account_id", "sso_role_name"];

const profileError = ({ name }: Profile, text: string) => new Error(`The AWS profile "${name}" ${text}`);

/** `visited` are the profiles whose `source_profile` has led here. */
function findInProfile(profile: Profile, env: Environment, visited: string[] = []): CredentialSource {
  const { values, name } = profile;
  const own = keysInProfile(profile);
  if (!own && (values.aws_access_key_id ?? values.aws_secret_access_key)) {
    throw profileError(profile, "has an incomplete access key. Set both aws_access_key_id and aws_secret_access_key.");
  }
  // The chain ends at the first source profile that has keys, whatever other settings that profile has.
  const endsChain = own && visited.length > 0;
  const sourceKeys = [...KEYS_THAT_NEED_ROLE_ARN, "credential_process"].filter((key) => values[key]);
  if (sourceKeys.length > 1 && !endsChain)
    throw profileError(profile, `has ${sourceKeys.join(" and ")}. Keep one of them.`);
  // A profile may be its own source_profile. On the second visit, it supplies its credentials and its role is not
  // assumed.
  const roleArn = visited.includes(name) ? undefined : values.role_arn;
  const keyNeedingRole = KEYS_THAT_NEED_ROLE_ARN.find((key) => values[key]);
  if (keyNeedingRole && !values.role_arn) throw profileError(profile, `has ${keyNeedingRole}, and so needs role_arn.`);

  const { web_identity_token_file: webIdentityTokenFile, role_session_name: sessionName } = values;
  if (roleArn && webIdentityTokenFile && !own) {
    return { base: { kind: "webIdentity", roleArn, webIdentityTokenFile, sessionName }, roles: [] };
  }
  const { base, roles } =
    roleArn && values.source_profile && !endsChain
      ? findInSourceProfile(profile, values.source_profile, env, visited)
      : { base: own ?? findWithoutKeys(profile, env, visited.at(-1)), roles: [] };
  if (!roleArn) return { base, roles };

  if (values.mfa_serial)
    throw profileError(
      profile,
      "has mfa_serial, but this package cannot prompt for an MFA code. Use a credential_process.",
    );
  const seconds = Number(values.duration_seconds);
  const duration = seconds >= 16 * 60 ? seconds : undefined;
  return { base, roles: [...roles, { roleArn, sessionName, externalId: values.external_id, duration }] };
}

function findInSourceProfile(profile: Profile, name: string, env: Environment, visited: string[]): CredentialSource {
  const source = profile.other(name);
  if (!source)
    throw profileError(
      profile,
      `has the source_profile "${name}", which does not exist. Create it, or correct source_profile.`,
    );
  return findInProfile(source, env, [...visited, profile.name]);
}

function findWithoutKeys(profile: Profile, env: Environment, referringProfile?: string): BaseCredentials {
  const { values } = profile;
  if (values.credential_source) {
    const sources = new Map<string, BaseCredentials | undefined>([
      ["Environment", keysInEnvironment(env)],
      ["EcsContainer", containerCredentialsIn(env)],
      ["Ec2InstanceMetadata", { kind: "instance" }],
    ]);
    const base = sources.get(values.credential_source);
    if (base) return base;
    throw profileError(
      profile,
      `gets no credentials from its credential_source. Set it to one of ${[...sources.keys()].join(", ")}, and check that this source has credentials.`,
    );
  }
  if (SSO_KEYS.some((key) => values[key])) return { kind: "sso", profile };
  if (values.login_session) return { kind: "login", profile };
  if (values.credential_process) return { kind: "process", profile };
  if (referringProfile)
    throw profileError(
      profile,
      `is the source_profile of "${referringProfile}", but has no credentials. Add credentials to it, or correct source_profile.`,
    );
  return containerCredentialsIn(env) ?? { kind: "instance" };
}
