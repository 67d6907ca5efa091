// Serves the shop's account until Ctrl-C, for trying a project of one's own without AWS.
import { LocalAws } from "../local-aws";
import { openShop } from "./shop";

void LocalAws.start().then((aws) => {
  openShop(aws, { stepMs: 700 });
  const variables = Object.entries(aws.environment).map(([name, value]) => `export ${name}=${value}`);
  console.log(
    [
      "# The local AWS is up until Ctrl-C. In your project's shell, run:",
      "unset AWS_PROFILE AWS_SESSION_TOKEN",
      ...variables,
    ].join("\n"),
  );
});
