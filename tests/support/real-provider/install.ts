import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { terraformBridge, terraformProviderAws } from "../install/aws-provider";
import { bundle } from "../install/pulumi-toolchain";
import type { PulumiProject } from "../project";
import { addPlugin, awsVersionOf } from "../project-environment";

/** Has terraform-provider-aws serve this project's `aws:` resources, in place of the stand-in. */
export async function useRealProvider(project: PulumiProject): Promise<void> {
  const home = project.env.PULUMI_HOME!;
  const version = awsVersionOf(project.dir)!;
  // The bridge takes the provider's name from its file, and runs the first program of that name in the folder.
  const [provider, plugin] = [join(home, "terraform-provider-aws"), join(home, "real-aws.cjs")];
  symlinkSync(await terraformProviderAws(), provider);
  await bundle(join(__dirname, "plugin.ts"), plugin);
  const settings = `REAL_BRIDGE="${await terraformBridge()}" REAL_PROVIDER="${provider}" CHECKPOINT_DISABLE=1`;
  addPlugin(project, "resource-aws", `env STAND_IN_VERSION=${version} ${settings} node "${plugin}"`, version);
}
