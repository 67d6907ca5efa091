// Gets credentials from IAM Identity Center (SSO). The SDK's `fromSSO` does not fit: it reads the shared files again by
// its own rules, and takes only one endpoint and region for the two services that it calls.
import { createHash } from "node:crypto";
import { readFile, rename, writeFile } from "node:fs/promises";
import type * as SsoOidc from "@aws-sdk/client-sso-oidc";
import type * as Sso from "@aws-sdk/client-sso";
import { lazy } from "../../primitives";
import { isRefusal } from "..";
import type { Credentials, CredentialContext } from "./credential-source";
import { inAwsFolder } from "./environment";
import type { Profile } from "./profile";

const ssoOidc = lazy(() => require("@aws-sdk/client-sso-oidc") as typeof SsoOidc);
const sso = lazy(() => require("@aws-sdk/client-sso") as typeof Sso);

/** What `aws sso login` leaves in its cache. */
type Token = Partial<Record<"accessToken" | "expiresAt" | "refreshToken" | "clientId" | "clientSecret", string>>;

const SESSION_EXPIRED = "its SSO session has expired, or you have not logged in. Run `aws sso login`";

export async function getSsoCredentials(
  { values, ssoSession }: Profile,
  context: CredentialContext,
): Promise<Credentials> {
  const { sso_session: session, sso_account_id: accountId, sso_role_name: roleName } = values;
  const { sso_region: region, sso_start_url: startUrl } = session ? ssoSession : values;
  if (!region || !startUrl || !accountId || !roleName) {
    const where = session ? `in [sso-session ${session}] ` : "";
    throw new Error(`it needs sso_account_id, sso_role_name, and ${where}sso_start_url and sso_region`);
  }
  // The SSO portal has its own region, and the token is valid only there.
  const configOf = (serviceId: string) => ({ ...context.clientConfig(serviceId), region });
  const digest = createHash("sha1")
    .update(session ?? startUrl)
    .digest("hex");
  const accessToken = await loadAccessToken(
    inAwsFolder(context.env, "sso", "cache", `${digest}.json`),
    configOf("SSO OIDC"),
  );

  const { SSOClient, GetRoleCredentialsCommand } = sso;
  const { roleCredentials = {} } = await new SSOClient(configOf("SSO")).send(
    new GetRoleCredentialsCommand({ accountId, roleName, accessToken }),
  );
  const { accessKeyId = "", secretAccessKey = "", sessionToken, expiration = 0 } = roleCredentials;
  return { accessKeyId, secretAccessKey, sessionToken, expiration: new Date(expiration) };
}

/** Returns the cached access token. If it has expired, this renews it and caches the new one, as AWS's own tools do. */
async function loadAccessToken(path: string, clientConfig: object): Promise<string | undefined> {
  const cached = await readFile(path, "utf8")
    .then((text) => JSON.parse(text) as Token)
    .catch((): Token => ({}));
  const { expiresAt = "", refreshToken, clientId, clientSecret } = cached;
  if (Date.parse(expiresAt) > Date.now()) return cached.accessToken;
  if (!refreshToken) throw new Error(SESSION_EXPIRED);

  const { SSOOIDCClient, CreateTokenCommand } = ssoOidc;
  const {
    accessToken,
    expiresIn = 0,
    ...renewed
  } = await new SSOOIDCClient(clientConfig)
    .send(new CreateTokenCommand({ grantType: "refresh_token", refreshToken, clientId, clientSecret }))
    .catch((error: unknown) => {
      throw isRefusal(error) ? new Error(SESSION_EXPIRED) : error;
    });
  const token: Token = {
    ...cached,
    accessToken,
    refreshToken: renewed.refreshToken ?? refreshToken,
    expiresAt: new Date(Date.now() + expiresIn * 1000).toISOString().replace(/\.\d+Z$/, "Z"),
  };
  // The file is replaced by a rename, since the AWS provider may be reading it. If the cache cannot be written, the
  // token is only renewed again next time.
  const temporaryFile = `${path}.${process.pid}`;
  await writeFile(temporaryFile, JSON.stringify(token), { mode: 0o600 })
    .then(() => rename(temporaryFile, path))
    .catch(() => undefined);
  return accessToken;
}
