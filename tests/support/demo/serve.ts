// Serves the shop's account until Ctrl-C, for trying a project of one's own without AWS.
import { dirname } from "node:path";
import { LocalAws } from "../local-aws";
import { executablesOnPath } from "../executables";
import { pulumiToolchain } from "../install/pulumi-toolchain";
import { openShop } from "./shop";

void Promise.all([LocalAws.start(), pulumiToolchain()]).then(([aws, { cli }]) => {
  openShop(aws, { stepMs: 700 });
  const path = executablesOnPath("pulumi").includes(cli) ? {} : { PATH: `"${dirname(cli)}:$PATH"` };
  // Version 1 of the AWS CLI knows only AWS_DEFAULT_REGION.
  const environment = { ...aws.environment, AWS_DEFAULT_REGION: aws.region, ...path };
  const variables = Object.entries(environment).map(([name, value]) => `export ${name}=${value}`);
  console.log(
    [
      "# The local AWS is up until Ctrl-C. In your project's shell, run:",
      "unset AWS_PROFILE AWS_SESSION_TOKEN",
      ...variables,
    ].join("\n"),
  );
});
