import { exec } from "node:child_process";
import { readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { fromHttp, fromLoginCredentials, fromTemporaryCredentials, fromWebToken } from "@aws-sdk/credential-providers";
import { parseIfJson } from "../../primitives";
import { isDenied, messageOf } from "..";
import type { Role, WebIdentity } from "./account-settings";
import type { BaseCredentials, CredentialContext, Credentials, CredentialSource } from "./credential-source";
import type { Environment } from "./environment";
import type { Profile } from "./profile";
import { getSsoCredentials } from "./single-sign-on";

type Provider = () => Promise<Credentials>;

const RENEW_BEFORE_MS = 300_000;
const SESSION_NAME = "pulumi-aws-custom-resources";

/** Gets credentials once for all clients, and again before they expire. */
function cacheCredentials(fetch: Provider): Provider {
  let current: Promise<Credentials> | undefined;
  const renew = () =>
    (current = fetch().catch((error: unknown) => {
      current = undefined;
      throw error;
    }));
  return async () => {
    const cached = current ?? renew();
    const { expiration } = await cached;
    if (!expiration || expiration.getTime() - Date.now() > RENEW_BEFORE_MS) return cached;
    return current && current !== cached ? current : renew();
  };
}

/**
 * Names the role in the error when it cannot be assumed. The error has no `cause`, so that it is not mistaken for a
 * denial of the call itself, which some callers ignore.
 */
function explainAssumeRoleErrors(roleArn: string, assume: Provider): Provider {
  return cacheCredentials(() =>
    assume().catch((error: unknown) => {
      const fix = isDenied(error) ? ". Check the role's ARN and its trust policy." : "";
      throw new Error(`cannot assume ${roleArn}: ${messageOf(error)}${fix}`);
    }),
  );
}

function assumeRoleWithWebIdentity(web: WebIdentity & { roleArn: string }, clientConfig: object): Provider {
  return explainAssumeRoleErrors(web.roleArn, async () =>
    fromWebToken({
      roleArn: web.roleArn,
      webIdentityToken: web.webIdentityToken ?? (await readFile(web.webIdentityTokenFile ?? "", "utf8")).trim(),
      roleSessionName: web.sessionName ?? SESSION_NAME,
      durationSeconds: web.duration,
      policy: web.policy,
      policyArns: web.policyArns?.map((arn) => ({ arn })),
      clientConfig,
    })(),
  );
}

function assumeRole(masterCredentials: Provider, role: Role, clientConfig: object): Provider {
  if (!role.roleArn) throw new Error("aws:assumeRoles: each role needs a roleArn.");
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
  const assume = explainAssumeRoleErrors(
    role.roleArn,
    fromTemporaryCredentials({ params, masterCredentials, clientConfig }),
  );
  // The source credentials are fetched first, so that an error in them is not reported as an error of this role.
  return () => masterCredentials().then(() => assume());
}

/** Parses the output of a credential_process, or of the instance metadata service. No error quotes that output. */
function parseCredentials(json: string): Credentials {
  const given: Partial<Record<string, string>> = { ...(parseIfJson(json) as object) };
  const { AccessKeyId: accessKeyId, SecretAccessKey: secretAccessKey, SessionToken, Token, Expiration } = given;
  if (!accessKeyId || !secretAccessKey) {
    throw new Error("the credentials were not returned as JSON with AccessKeyId and SecretAccessKey");
  }
  const expiration = Expiration ? new Date(Expiration) : undefined;
  return { accessKeyId, secretAccessKey, sessionToken: SessionToken ?? Token, expiration };
}

/**
 * Runs a credential_process. The SDK's `fromProcess` would read the profile again, and would run the command without
 * the provider's environment variables.
 */
async function runCredentialProcess({ values }: Profile, env: Environment): Promise<Credentials> {
  return parseCredentials((await promisify(exec)(values.credential_process ?? "", { env })).stdout);
}

/** An empty string keeps the SDK from looking in this process's own environment. */
const fromContainer = (env: Environment) =>
  fromHttp({
    awsContainerCredentialsRelativeUri: env.AWS_CONTAINER_CREDENTIALS_RELATIVE_URI ?? "",
    awsContainerCredentialsFullUri: env.AWS_CONTAINER_CREDENTIALS_FULL_URI ?? "",
    awsContainerAuthorizationToken: env.AWS_CONTAINER_AUTHORIZATION_TOKEN ?? "",
    awsContainerAuthorizationTokenFile: env.AWS_CONTAINER_AUTHORIZATION_TOKEN_FILE ?? "",
  })();

function providerOf(base: BaseCredentials, context: CredentialContext): Provider {
  const { env, metadata, clientConfig } = context;
  const explainErrors = (where: string, fetch: Provider) =>
    cacheCredentials(async () => {
      try {
        return await fetch();
      } catch (error) {
        const reason =
          (error as Error).name === "CredentialsProviderError" ? (error as Error).message : messageOf(error);
        throw Object.assign(new Error(`${where}: ${reason.trim().replace(/\.$/, "")}`), {
          name: "CredentialsProviderError",
        });
      }
    });
  const profileLabel = ({ name }: Profile) => `the profile "${name}"`;

  switch (base.kind) {
    case "keys": {
      const { kind, ...keys } = base;
      return () => Promise.resolve(keys);
    }
    case "webIdentity":
      return assumeRoleWithWebIdentity(base, clientConfig("STS"));
    case "sso":
      return explainErrors(profileLabel(base.profile), () => getSsoCredentials(base.profile, context));
    case "login": {
      const { name: profile, path: configFilepath } = base.profile;
      const options = { profile, configFilepath, clientConfig: clientConfig("Signin") };
      return explainErrors(profileLabel(base.profile), () => fromLoginCredentials(options)());
    }
    case "process":
      return explainErrors(profileLabel(base.profile), () => runCredentialProcess(base.profile, env));
    case "container":
      return explainErrors("the container's role", () => fromContainer(env));
    case "instance":
      return explainErrors("there is no access key, no profile and no EC2 instance role", () =>
        metadata.credentials().then(parseCredentials),
      );
  }
}

/**
 * Provides the credentials of one source. If it fails, no other source is tried, since that could be another account's.
 */
export function credentialsOf({ base, roles }: CredentialSource, context: CredentialContext): Provider {
  return roles.reduce(
    (credentials, role) => assumeRole(credentials, role, context.clientConfig("STS")),
    providerOf(base, context),
  );
}
