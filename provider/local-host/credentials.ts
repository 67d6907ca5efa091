import { readFile } from "node:fs/promises";
import { fromNodeProviderChain, fromTemporaryCredentials, fromWebToken } from "@aws-sdk/credential-providers";
import { messageOf } from "../aws/errors";
import type { AccountSettings, Role } from "./account-settings";
import type { Profile } from "./profile";

type Provider = ReturnType<typeof fromWebToken>;

const RENEW_BEFORE_MS = 300_000;

/** Assumes a role once for all clients, and again before it expires. */
function shared(roleArn: string, assume: Provider): Provider {
  let current: ReturnType<Provider> | undefined;
  const renew = () =>
    assume().catch((error: unknown) => {
      current = undefined;
      throw new Error(`cannot assume ${roleArn} (${messageOf(error)}). Check the role's name, and whom it trusts.`);
    });
  return async () => {
    const { expiration } = await (current ??= renew());
    if (expiration && expiration.getTime() - Date.now() < RENEW_BEFORE_MS) current = renew();
    return current;
  };
}

function sessionOf({ sessionName = "pulumi-aws-custom-resources", duration, policy, policyArns }: Role) {
  return {
    RoleSessionName: sessionName,
    DurationSeconds: duration,
    Policy: policy,
    PolicyArns: policyArns?.map((arn) => ({ arn })),
  };
}

/** In the order of `@pulumi/aws`: a web identity, keys, a profile, keys in the environment, then the SDK's chain. */
function baseOf(settings: AccountSettings, { source }: Profile, clientConfig: object): Provider {
  const { accessKey, secretKey, token, assumeRoleWithWebIdentity: web } = settings;
  const { env } = process;
  if (web) {
    const roleArn = web.roleArn ?? env.AWS_ROLE_ARN;
    const file = web.webIdentityTokenFile ?? env.AWS_WEB_IDENTITY_TOKEN_FILE ?? "";
    if (!roleArn || !(web.webIdentityToken ?? file)) {
      throw new Error(
        "aws:assumeRoleWithWebIdentity: needs a roleArn, and a webIdentityToken or a webIdentityTokenFile.",
      );
    }
    const {
      RoleSessionName: roleSessionName,
      DurationSeconds: durationSeconds,
      Policy: policy,
      PolicyArns: policyArns,
    } = sessionOf(web);
    return shared(roleArn, async () => {
      const webIdentityToken = web.webIdentityToken ?? (await readFile(file, "utf8")).trim();
      return fromWebToken({
        roleArn,
        webIdentityToken,
        roleSessionName,
        durationSeconds,
        policy,
        policyArns,
        clientConfig,
      })();
    });
  }

  const fixed = (accessKeyId: string, secretAccessKey: string, sessionToken?: string) => () =>
    Promise.resolve({ accessKeyId, secretAccessKey, sessionToken });
  if (accessKey && secretKey) return fixed(accessKey, secretKey, token);
  if (accessKey ?? secretKey) throw new Error("aws:accessKey and aws:secretKey: set both or neither.");
  if (!settings.profile && env.AWS_ACCESS_KEY_ID && env.AWS_SECRET_ACCESS_KEY) {
    return fixed(env.AWS_ACCESS_KEY_ID, env.AWS_SECRET_ACCESS_KEY, env.AWS_SESSION_TOKEN);
  }
  // The logger takes a warning that the profile wins over the environment's keys, which here is meant.
  const logger = { debug: Boolean, info: Boolean, warn: Boolean, error: Boolean };
  return fromNodeProviderChain({ ...source, clientConfig, logger, ignoreCache: true });
}

/** `clientConfig` is for the calls to STS. */
export function credentialsOf(settings: AccountSettings, profile: Profile, clientConfig: object): Provider {
  const roles = settings.assumeRoles ?? (settings.assumeRole ? [settings.assumeRole] : []);
  return roles.reduce(
    (masterCredentials, role) => {
      if (!role.roleArn) throw new Error("aws:assumeRoles: each needs a roleArn.");
      const params = {
        ...sessionOf(role),
        RoleArn: role.roleArn,
        ExternalId: role.externalId,
        SourceIdentity: role.sourceIdentity,
        Tags: role.tags && Object.entries(role.tags).map(([Key, Value]) => ({ Key, Value })),
        TransitiveTagKeys: role.transitiveTagKeys,
      };
      return shared(role.roleArn, fromTemporaryCredentials({ params, masterCredentials, clientConfig }));
    },
    baseOf(settings, profile, clientConfig),
  );
}
