import { installLanguages } from "../languages";
import { terraformBridge, terraformProviderAws } from "./aws-provider";
import { npmTool } from "./npm-tools";
import { postgresPrograms } from "./postgres";
import { pulumiToolchain } from "./pulumi-toolchain";
import { migrationPython, pythonTool } from "./python-tools";

async function install(tools: string[]): Promise<void> {
  // Python first: that it is missing should not come out after a ten-minute build.
  if (tools.includes("python")) await pythonTool("ministack");
  if (tools.includes("database"))
    await Promise.all([postgresPrograms(), migrationPython(), npmTool("node-pg-migrate")]);
  if (tools.includes("runners")) await Promise.all([npmTool("jest"), npmTool("vitest")]);
  if (tools.includes("pulumi")) await pulumiToolchain();
  if (tools.includes("provider")) await terraformProviderAws().then(terraformBridge);
  if (tools.includes("languages")) await installLanguages();
}

install(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
