// Serves the shop's account until Ctrl-C, for trying a project of one's own without AWS.
import { LocalAws } from "../local-aws";
import { shellSetUpFor } from "./shell";
import { openShop } from "./shop";

void LocalAws.start().then(async (aws) => {
  openShop(aws, { stepMs: 700 });
  console.log(`# The local AWS is up until Ctrl-C. In your project's shell, run:\n${await shellSetUpFor(aws)}`);
});
