import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { run } from "../processes/subprocess";
import { announced, cached } from "./cache";

/** Only the real suite needs these, so they are no dev dependencies. */
const TOOLS = {
  "node-pg-migrate": { "node-pg-migrate": "9.0.0", pg: "8.23.1" },
  jest: { jest: "30.5.2" },
  vitest: { vitest: "5.1.2" },
};

/** The path of a tool's command, after installing it if need be. */
export async function npmTool(name: keyof typeof TOOLS): Promise<string> {
  const packages = Object.entries(TOOLS[name]).map((it) => it.join("@"));
  const folder = await cached(packages.join("-"), (cwd) => {
    writeFileSync(join(cwd, "package.json"), "{}");
    return announced(`Installing ${packages.join(", ")}`, "under a minute", () =>
      run("npm", ["install", "--ignore-scripts", "--no-audit", "--no-fund", ...packages], { cwd }),
    );
  });
  return join(folder, "node_modules", ".bin", name);
}
