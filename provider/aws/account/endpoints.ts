import type { Configuration } from "./profile";

export interface EndpointSettings {
  endpoint?: string;
  useFipsEndpoint: boolean;
  useDualstackEndpoint: boolean;
}

/** Names for a service in `endpoints`, besides the SDK's own. */
const ALIASES: Partial<Record<string, string[]>> = {
  applicationautoscaling: ["appautoscaling"],
  cloudwatchevents: ["events", "eventbridge"],
  cloudwatchlogs: ["logs", "cloudwatchlog"],
  codedeploy: ["deploy"],
  cognitoidentityprovider: ["cognitoidp"],
  elasticloadbalancing: ["elb"],
  elasticloadbalancingv2: ["elbv2"],
  eventbridge: ["events", "cloudwatchevents"],
  s3: ["s3api"],
  sfn: ["stepfunctions"],
};

/**
 * A service's custom endpoint, if it has one. The SDK can search for one too, but it would look in the shell's profile
 * instead of the provider's.
 */
function endpointOf(serviceId: string, { settings, env, profile }: Configuration): string | undefined {
  const words = serviceId.toLowerCase().split(" ");
  const names = [words.join(""), ...(ALIASES[words.join("")] ?? [])];
  const own = settings.endpoints?.flatMap((map) => names.map((name) => map[name])).find(Boolean);

  const variable = `AWS_ENDPOINT_URL_${words.join("_").toUpperCase()}`;
  const configured = {
    [variable]: env[variable],
    AWS_ENDPOINT_URL: env.AWS_ENDPOINT_URL,
    endpoint_url: profile.services[`${words.join("_")}.endpoint_url`] ?? profile.values.endpoint_url,
  };
  const ignored = env.AWS_IGNORE_CONFIGURED_ENDPOINT_URLS ?? profile.values.ignore_configured_endpoint_urls;
  const candidates = { "aws:endpoints": own, ...(ignored?.toLowerCase() === "true" ? {} : configured) };

  const [setting, url] = Object.entries(candidates).find(([, it]) => it) ?? [];
  if (url && !(/^https?:\/\//i.test(url) && URL.canParse(url))) {
    throw new Error(
      `${setting ?? ""}: the endpoint for ${serviceId} must be a URL that starts with https:// or http://.`,
    );
  }
  return url;
}

/**
 * A client's endpoint settings. The SDK refuses a custom endpoint together with FIPS or dual stack, so it turns them
 * off.
 */
export function endpointSettingsOf(serviceId: string, configuration: Configuration): EndpointSettings {
  const { settings, env, profile } = configuration;
  const endpoint = endpointOf(serviceId, configuration);
  const uses = (given: boolean | undefined, key: string) =>
    !endpoint && (given === true || (env[`AWS_${key.toUpperCase()}`] ?? profile.values[key])?.toLowerCase() === "true");
  return {
    endpoint,
    useFipsEndpoint: uses(settings.useFipsEndpoint, "use_fips_endpoint"),
    useDualstackEndpoint: uses(settings.useDualstackEndpoint, "use_dualstack_endpoint"),
  };
}
