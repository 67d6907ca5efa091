import { symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { version } from "@pulumi/awsx/package.json";
import { buildSync } from "esbuild";
import { CHECKOUT } from "../../checkout";

/** Installs the awsx stand-in in the PULUMI_HOME of this environment. */
export function installAwsxPlugin({ PULUMI_HOME: home }: NodeJS.ProcessEnv): void {
  if (!home) throw new Error("The awsx stand-in needs a PULUMI_HOME of the test's own.");
  const folder = join(home, "plugins", `resource-awsx-v${version}`);
  const outfile = join(folder, "awsx.cjs");
  // The Pulumi SDK cannot be bundled.
  buildSync({
    entryPoints: [join(__dirname, "server.ts")],
    outfile,
    bundle: true,
    packages: "external",
    platform: "node",
  });
  symlinkSync(join(CHECKOUT, "node_modules"), join(folder, "node_modules"));
  const launcher = `#!/bin/sh\nSTAND_IN_VERSION=${version} exec node "\${0%/*}/awsx.cjs" "$@"\n`;
  writeFileSync(join(folder, "pulumi-resource-awsx"), launcher, { mode: 0o755 });
}
