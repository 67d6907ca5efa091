// Version 2 of the AWS CLI finds its settings differently from `@pulumi/aws`. This file makes up for the differences.
import { openAccount, type Account, type HostDependencies } from "./account";
import { expandPath, withoutEmpty, type Environment } from "./environment";
import { loadProfile } from "./profile";

/** The variables that the AWS CLI would read, under the names that the provider reads. */
export function asProviderVariables(given: Environment): Environment {
  // Only AWS's SDK for Go knows these.
  const { AWS_ACCESS_KEY, AWS_SECRET_KEY, AWS_METADATA_URL, http_proxy, https_proxy, no_proxy, ...env } = given;
  const path = (text?: string) => text && expandPath(text, env);
  return withoutEmpty({
    ...env,
    AWS_CONFIG_FILE: path(env.AWS_CONFIG_FILE),
    AWS_SHARED_CREDENTIALS_FILE: path(env.AWS_SHARED_CREDENTIALS_FILE),
    AWS_SESSION_TOKEN: env.AWS_SECURITY_TOKEN || env.AWS_SESSION_TOKEN,
    // The AWS CLI is written in Python, where a lower-case variable wins even if it is empty, and where ".example.com"
    // also covers "example.com".
    HTTP_PROXY: http_proxy ?? env.HTTP_PROXY,
    HTTPS_PROXY: https_proxy ?? env.HTTPS_PROXY,
    NO_PROXY: (no_proxy ?? env.NO_PROXY)?.replace(/(?<=^|,)\s*\.+/g, ""),
  });
}

/** Opens the account that the AWS CLI would use with these options and variables. */
export async function openAccountOfAwsCli(
  options: { profile?: string; region?: string },
  environment: Environment,
  dependencies: HostDependencies,
): Promise<Account> {
  const variables = asProviderVariables(environment);
  const { name, path, values } = await loadProfile({ profile: options.profile }, variables);
  if (!path && variables.AWS_DEFAULT_PROFILE) {
    throw new Error(`The AWS profile "${name}" does not exist. Create it, or correct AWS_DEFAULT_PROFILE.`);
  }
  const hasKey = variables.AWS_ACCESS_KEY_ID !== undefined;
  if (hasKey && !variables.AWS_SECRET_ACCESS_KEY && !options.profile) {
    throw new Error("AWS_ACCESS_KEY_ID is set without AWS_SECRET_ACCESS_KEY. Set both or neither.");
  }
  // A profile's role comes before a web identity in the environment, as on a runner in EKS.
  const assumesRole = !hasKey && values.role_arn && !values.web_identity_token_file;
  const profile = options.profile ?? (assumesRole ? name : undefined);
  return openAccount({ region: options.region, settings: JSON.stringify({ profile }), variables }, dependencies);
}

const AWS_CLI_TERMS: [RegExp, string][] = [
  [/Run `pulumi config set aws:region.*/, "Give --region, or set AWS_REGION or the profile's region."],
  [/the arg, aws:region/, "--region"],
  [/aws:profile/, "--profile"],
  [/aws:noProxy/, "NO_PROXY"],
  [/aws:(customCaBundle|https?Proxy) or /, ""],
];

/** Rewrites a message about the account to name the AWS CLI's settings instead of the provider's. */
export const inAwsCliTerms = (message: string): string =>
  AWS_CLI_TERMS.reduce((text, [pattern, term]) => text.replace(pattern, term), message);
