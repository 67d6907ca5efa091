import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { bin } from "../../../../package.json";
import { CHECKOUT } from "../../../support/checkout";

/** Runs the package's command, as built. */
export function command(...args: string[]): { status: number | null; stdout: string; stderr: string } {
  return spawnSync(process.execPath, [join(CHECKOUT, bin["pulumi-aws-custom-resources"]), ...args], {
    encoding: "utf8",
  });
}
