import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { executablesOnPath } from "../executables";
import { pulumiToolchain } from "../install/pulumi-toolchain";
import type { LocalAws } from "../local-aws";
import { scratchFolder } from "../scratch-folder";

/** A folder for PATH that holds the stand-in for the AWS plugin. It claims the version that the project asks for. */
function folderWithAwsPlugin(standIn: string): string {
  const folder = scratchFolder("local-aws").path;
  const launcher = [
    "#!/bin/sh",
    `export STAND_IN_VERSION=$(node --print 'require("@pulumi/aws/package.json").version' 2>/dev/null)`,
    `exec node "${standIn}" "$@"`,
  ];
  writeFileSync(join(folder, "pulumi-resource-aws"), launcher.join("\n"), { mode: 0o755 });
  return folder;
}

/** The commands that lead a shell, and Pulumi in it, to this local AWS. */
export async function shellSetUpFor(aws: LocalAws): Promise<string> {
  const { cli, awsPlugin } = await pulumiToolchain();
  const folders = [
    folderWithAwsPlugin(awsPlugin),
    ...(executablesOnPath("pulumi").includes(cli) ? [] : [dirname(cli)]),
  ];
  // Version 1 of the AWS CLI knows only AWS_DEFAULT_REGION.
  const environment = { ...aws.environment, AWS_DEFAULT_REGION: aws.region, PATH: `"${folders.join(":")}:$PATH"` };
  const variables = Object.entries(environment).map(([name, value]) => `export ${name}=${value}`);
  return ["unset AWS_PROFILE AWS_SESSION_TOKEN", ...variables].join("\n");
}
