import { fromNodeProviderChain, fromTemporaryCredentials } from "@aws-sdk/credential-providers";

/** The provider's settings. The engine sends lists and objects as JSON text. */
export type ProviderConfig = Record<string, string | undefined>;

const SERVICES = { cloudformation: "CLOUDFORMATION", ecs: "ECS", logs: "CLOUDWATCH_LOGS", ssm: "SSM", sts: "STS" };
const LOOPBACK = /^(127(\.\d+){3}|localhost|\[::1\])$/;

/** Where one resource's calls go, and as whom. */
export class Connection {
  constructor(
    private readonly config: ProviderConfig,
    readonly region: string,
  ) {}

  /** What to construct an SDK client with. */
  to(service: keyof typeof SERVICES) {
    return { region: this.region, endpoint: this.endpoint(service), credentials: this.credentials() };
  }

  private endpoint(service: keyof typeof SERVICES): string {
    const endpoint =
      this.list<Record<string, string>>("endpoints").find((endpoints) => endpoints[service])?.[service] ??
      process.env[`AWS_ENDPOINT_URL_${SERVICES[service]}`] ??
      process.env.AWS_ENDPOINT_URL;
    if (endpoint && LOOPBACK.test(new URL(endpoint).hostname)) return endpoint;
    throw new Error(`The AWS stand-in calls only loopback, and has no such endpoint for ${service}.`);
  }

  private credentials() {
    const { accessKey, secretKey = "", token, profile, assumeRoleWithWebIdentity } = this.config;
    if (assumeRoleWithWebIdentity) throw new Error("The AWS stand-in does not support assumeRoleWithWebIdentity.");
    const [filepath] = this.list<string>("sharedCredentialsFiles");
    const [configFilepath] = this.list<string>("sharedConfigFiles");
    let credentials = accessKey
      ? async () => ({ accessKeyId: accessKey, secretAccessKey: secretKey, sessionToken: token })
      : fromNodeProviderChain({ profile, filepath, configFilepath });
    for (const role of this.list<{ roleArn: string; sessionName?: string; externalId?: string }>("assumeRoles")) {
      credentials = fromTemporaryCredentials({
        masterCredentials: credentials,
        params: { RoleArn: role.roleArn, RoleSessionName: role.sessionName, ExternalId: role.externalId },
        clientConfig: { region: this.region, endpoint: this.endpoint("sts") },
      });
    }
    return credentials;
  }

  private list<Item>(setting: string): Item[] {
    return JSON.parse(this.config[setting] ?? "[]");
  }
}
