import { installLanguages } from "../languages";
import { terraformBridge, terraformProviderAws } from "./aws-provider";
import { pulumiToolchain } from "./pulumi-toolchain";
import { pythonTool } from "./python-tools";

async function install(tools: string[]): Promise<void> {
  // Python first: that it is missing should not come out after a ten-minute build.
  if (tools.includes("python")) await pythonTool("ministack");
  if (tools.includes("pulumi")) await pulumiToolchain();
  if (tools.includes("provider")) await terraformProviderAws().then(terraformBridge);
  if (tools.includes("languages")) await installLanguages();
}

install(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
