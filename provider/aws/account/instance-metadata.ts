import type * as Ec2Metadata from "@aws-sdk/ec2-metadata-service";
import { lazy } from "../../primitives";
import type { Configuration } from "./profile";

const ec2Metadata = lazy(() => require("@aws-sdk/ec2-metadata-service") as typeof Ec2Metadata);

/** The EC2 instance metadata service. */
export interface InstanceMetadata {
  /** The credentials of the instance's role, as JSON text. */
  credentials(): Promise<string>;
  region(): Promise<string>;
}

const ROLE_CREDENTIALS_PATH = "latest/meta-data/iam/security-credentials/";

/** The endpoint of the metadata service, or undefined if the settings disable that service. */
function endpointOf({ settings, env, profile }: Configuration): string | undefined {
  if (settings.skipMetadataApiCheck ?? env.AWS_EC2_METADATA_DISABLED?.toLowerCase() === "true") return undefined;
  const mode =
    settings.ec2MetadataServiceEndpointMode ??
    env.AWS_EC2_METADATA_SERVICE_ENDPOINT_MODE ??
    profile.values.ec2_metadata_service_endpoint_mode;
  return (
    settings.ec2MetadataServiceEndpoint ??
    env.AWS_EC2_METADATA_SERVICE_ENDPOINT ??
    env.AWS_METADATA_URL ??
    profile.values.ec2_metadata_service_endpoint ??
    (mode?.toLowerCase() === "ipv6" ? "http://[fd00:ec2::254]" : "http://169.254.169.254")
  );
}

export function instanceMetadataOf(configuration: Configuration): InstanceMetadata {
  const endpoint = endpointOf(configuration);
  async function get(path: string): Promise<string> {
    if (!endpoint) throw new Error("the instance metadata service is disabled");
    const { MetadataService } = ec2Metadata;
    const options = { endpoint: new URL(endpoint).origin, httpOptions: { timeout: 1000 }, retries: 1, backoff: 0 };
    return new MetadataService(options).request(path, {});
  }
  return {
    credentials: async () => get(ROLE_CREDENTIALS_PATH + (await get(ROLE_CREDENTIALS_PATH)).trim()),
    region: async () =>
      (JSON.parse(await get("latest/dynamic/instance-identity/document")) as { region: string }).region,
  };
}
