import { readFile } from "node:fs/promises";
import { fromIni, fromNodeProviderChain, fromTemporaryCredentials, fromWebToken } from "@aws-sdk/credential-providers";
import { isDenied, messageOf } from "../aws/errors";
import type { AccountSettings, Role, WebIdentity } from "./account-settings";
import type { Profile } from "./profile";

type Provider = ReturnType<typeof fromWebToken>;

const RENEW_BEFORE_MS = 300_000;
const SESSION_NAME = "pulumi-aws-custom-resources";

/** The keys by which a profile says whose credentials to use. */
const CREDENTIAL_KEYS = /^(aws_access_key_id|role_arn|sso_\w+|login_session|credential_process)$/;

/** Gets credentials once for all clients, and again before they expire. */
function shared(fetch: Provider): Provider {
  let current: ReturnType<Provider> | undefined;
  const renew = () =>
    (current = fetch().catch((error: unknown) => {
      current = undefined;
      throw error;
    }));
  return async () => {
    const held = current ?? renew();
    const { expiration } = await held;
    if (!expiration || expiration.getTime() - Date.now() > RENEW_BEFORE_MS) return held;
    return current && current !== held ? current : renew();
  };
}

/** The error has no `cause`: a refused role must not pass for a refused call, which some callers forgive. */
function assuming(roleArn: string, assume: Provider): Provider {
  return shared(() =>
    assume().catch((error: unknown) => {
      const fix = isDenied(error) ? ". Check the role's name, and whom it trusts." : "";
      throw new Error(`cannot assume ${roleArn}: ${messageOf(error)}${fix}`);
    }),
  );
}

function webIdentity(web: WebIdentity, clientConfig: object): Provider {
  const { env } = process;
  const { roleArn = env.AWS_ROLE_ARN, webIdentityTokenFile: file = env.AWS_WEB_IDENTITY_TOKEN_FILE ?? "" } = web;
  if (!roleArn || !(web.webIdentityToken ?? file)) {
    throw new Error(
      "aws:assumeRoleWithWebIdentity: needs a roleArn (or AWS_ROLE_ARN), and a webIdentityToken or a webIdentityTokenFile.",
    );
  }
  return assuming(roleArn, async () =>
    fromWebToken({
      roleArn,
      webIdentityToken: web.webIdentityToken ?? (await readFile(file, "utf8")).trim(),
      roleSessionName: web.sessionName ?? (env.AWS_ROLE_SESSION_NAME || SESSION_NAME),
      durationSeconds: web.duration,
      policy: web.policy,
      policyArns: web.policyArns?.map((arn) => ({ arn })),
      clientConfig,
    })(),
  );
}

function assumeRole(masterCredentials: Provider, role: Role, clientConfig: object): Provider {
  if (!role.roleArn) throw new Error("aws:assumeRoles: each needs a roleArn.");
  const params = {
    RoleArn: role.roleArn,
    RoleSessionName: role.sessionName ?? SESSION_NAME,
    DurationSeconds: role.duration,
    Policy: role.policy,
    PolicyArns: role.policyArns?.map((arn) => ({ arn })),
    ExternalId: role.externalId,
    SourceIdentity: role.sourceIdentity,
    Tags: role.tags && Object.entries(role.tags).map(([Key, Value]) => ({ Key, Value })),
    TransitiveTagKeys: role.transitiveTagKeys,
  };
  const assume = assuming(role.roleArn, fromTemporaryCredentials({ params, masterCredentials, clientConfig }));
  // A link that breaks earlier in the chain is not this role's fault.
  return () => masterCredentials().then(() => assume());
}

function fixed(accessKeyId: string, secretAccessKey: string, sessionToken?: string): Provider {
  return () => Promise.resolve({ accessKeyId, secretAccessKey, sessionToken });
}

function fromEnvironment(clientConfig: object): Provider | undefined {
  const { env } = process;
  const [id, secret] = [env.AWS_ACCESS_KEY_ID || env.AWS_ACCESS_KEY, env.AWS_SECRET_ACCESS_KEY || env.AWS_SECRET_KEY];
  if (id && secret) return fixed(id, secret, env.AWS_SESSION_TOKEN);
  return env.AWS_WEB_IDENTITY_TOKEN_FILE ? webIdentity({}, clientConfig) : undefined;
}

function fromProfile({ source, values }: Profile, clientConfig: object): Provider {
  // The logger takes a warning that the profile wins over the environment's keys, which here is meant.
  const logger = { debug: Boolean, info: Boolean, warn: Boolean, error: Boolean };
  const options = { ...source, clientConfig, logger, ignoreCache: true };
  // When a profile's credentials fail, the chain goes on to the machine's own role, which may be in another account.
  const hasCredentials = Object.keys(values).some((key) => CREDENTIAL_KEYS.test(key));
  return shared(hasCredentials ? fromIni(options) : fromNodeProviderChain(options));
}

/** In the order of `@pulumi/aws`, which is that of AWS's SDK for Go, and not that of the one for JavaScript. */
function baseOf(settings: AccountSettings, profile: Profile, clientConfig: object): Provider {
  const { accessKey, secretKey, token, assumeRoleWithWebIdentity } = settings;
  if (assumeRoleWithWebIdentity) return webIdentity(assumeRoleWithWebIdentity, clientConfig);
  if (accessKey && secretKey) return fixed(accessKey, secretKey, token);
  if (accessKey ?? secretKey) throw new Error("aws:accessKey and aws:secretKey: set both or neither.");
  return (settings.profile ? undefined : fromEnvironment(clientConfig)) ?? fromProfile(profile, clientConfig);
}

/** `clientConfig` is for the calls to STS. */
export function credentialsOf(settings: AccountSettings, profile: Profile, clientConfig: object): Provider {
  const { assumeRole: single, assumeRoles = [] } = settings;
  if (single && assumeRoles.length)
    throw new Error("aws:assumeRole: cannot be combined with aws:assumeRoles. Remove it.");
  return (single ? [single] : assumeRoles).reduce(
    (credentials, role) => assumeRole(credentials, role, clientConfig),
    baseOf(settings, profile, clientConfig),
  );
}
