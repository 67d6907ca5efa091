import * as pulumi from "@pulumi/pulumi";
import type { AccountSettings } from "../provider/local-host/account-settings";
import { UNKNOWN, type Declared } from "../provider/local-host/record";
import { isKnown, peek } from "./inspect";
import { refusal } from "./settings";

const SETTINGS = Object.keys({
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
} satisfies Record<keyof AccountSettings, 0>);

/** The AWS provider that was given to a component or to one of its parents. */
export const awsProviderOf = (component: pulumi.Resource): pulumi.ProviderResource | undefined =>
  component.getProvider("aws:index:Provider");

/** A dynamic provider inherits nothing, so it is told the settings of the provider that the component's siblings use. */
export async function accountOf(
  component: pulumi.Resource,
  region: pulumi.Input<string> | undefined,
): Promise<Declared["aws"]> {
  const provider = awsProviderOf(component) as Partial<Record<string, pulumi.Output<unknown>>> | undefined;
  if (provider && !provider.region) {
    throw refusal(
      component,
      "The settings of its AWS provider cannot be read. Give it an aws.Provider that this program creates.",
    );
  }
  if (!provider && new pulumi.Config("pulumi").getObject<string[]>("disable-default-providers")?.includes("aws")) {
    throw refusal(
      component,
      "The default AWS provider is disabled in this stack. Give it an aws.Provider in its options.",
    );
  }
  const config = new pulumi.Config("aws");
  const read = async (key: string) => {
    const value = provider ? provider[key] && (await peek(provider[key])) : config.get(key);
    return pulumi.containsUnknowns(value) ? UNKNOWN : value === "" || value === null ? undefined : value;
  };

  const values = await Promise.all(SETTINGS.map(read));
  const settings = JSON.stringify(Object.fromEntries(SETTINGS.map((key, at) => [key, values[at]])));
  const own = pulumi.output(region);
  const chosen = (await isKnown(own)) ? ((await peek(own)) ?? (await read("region"))) : UNKNOWN;
  return {
    region: chosen as string | undefined,
    settings: values.includes(UNKNOWN) ? UNKNOWN : settings === "{}" ? undefined : settings,
  };
}
