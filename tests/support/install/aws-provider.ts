import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { announced, cached } from "./cache";
import { condaPrefix } from "./conda";
import { inScratchModule } from "./go-build";

const PROVIDER_VERSION = "6.46.0";
const PROVIDER_VARIABLE = "CUSTOM_RESOURCES_TERRAFORM_PROVIDER_AWS";
const BRIDGE = "github.com/pulumi/pulumi-terraform-bridge/v3";
const BRIDGE_VERSION = "3.120.0";
const BRIDGE_VARIABLE = "CUSTOM_RESOURCES_TERRAFORM_BRIDGE";
const PLUGIN_SDK = "github.com/hashicorp/terraform-plugin-sdk/v2";

/** The path of terraform-provider-aws, which Pulumi's AWS plugin wraps. */
export async function terraformProviderAws(): Promise<string> {
  const named = process.env[PROVIDER_VARIABLE];
  if (named) return resolve(named);
  const otherwise = `set ${PROVIDER_VARIABLE} to the provider's program.`;
  const prefix = await condaPrefix("terraform-provider-aws", PROVIDER_VERSION, "about a minute, and 1.3 GB", otherwise);
  const files = readdirSync(prefix, { recursive: true, encoding: "utf8" });
  const program = files.find((file) => /^plugins\/.*\/terraform-provider-aws_v[^/]*$/.test(file));
  if (!program) throw new Error(`${prefix} has no provider below plugins/. Delete it, or ${otherwise}`);
  return join(prefix, program);
}

/** The path of Pulumi's plugin that runs any Terraform provider. */
export async function terraformBridge(): Promise<string> {
  const named = process.env[BRIDGE_VARIABLE];
  if (named) return resolve(named);
  const folder = await cached(`terraform-bridge-${BRIDGE_VERSION}`, (staging) =>
    announced(`Building Pulumi's Terraform bridge ${BRIDGE_VERSION} with Go`, "about 4 minutes on 2 cores", () =>
      inScratchModule(staging, async (go) => {
        // The bridge builds only with Pulumi's fork of this module, and Go ignores a dependency's own `replace`.
        const { GoMod } = JSON.parse(await go("mod", "download", "-json", `${BRIDGE}@v${BRIDGE_VERSION}`));
        const fork = new RegExp(`^replace ${PLUGIN_SDK} => (\\S+) (\\S+)$`, "m").exec(readFileSync(GoMod, "utf8"))!;
        await go("mod", "edit", "-replace", `${PLUGIN_SDK}=${fork[1]}@${fork[2]}`);
        await go("get", "-tool", `${BRIDGE}/dynamic@v${BRIDGE_VERSION}`);
        await go("build", "-ldflags", "-s -w", "-o", join(staging, "bridge"), `${BRIDGE}/dynamic`);
      }),
    ),
  );
  return join(folder, "bridge");
}
