import { createHash } from "node:crypto";
import { copyFileSync, existsSync, linkSync, readdirSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { CHECKOUT } from "../checkout";
import { cached } from "./cache";
import { standInHost } from "./language-tools";
import { pulumiCli } from "./pulumi-cli";

const STAND_INS = join(__dirname, "..", "stand-ins");
const LANGUAGE_HOST = "pulumi-language-nodejs";
const DYNAMIC_LAUNCHER = "pulumi-resource-pulumi-nodejs";

export interface PulumiToolchain {
  /** A CLI that has a language host and the dynamic-provider launcher beside it. */
  cli: string;
  /** The stand-in for the AWS plugin. */
  awsPlugin: string;
}

let toolchain: Promise<PulumiToolchain> | undefined;

export function pulumiToolchain(): Promise<PulumiToolchain> {
  return (toolchain ??= assemble());
}

async function assemble(): Promise<PulumiToolchain> {
  const cli = await pulumiCli();
  const complete = existsSync(join(dirname(cli), LANGUAGE_HOST));
  const host = complete ? undefined : await standInHost();
  const folder = await cached(`stand-ins-${fingerprint(cli)}`, async (staging) => {
    await bundle(join(STAND_INS, "aws/server.ts"), join(staging, "aws.cjs"));
    if (!host) return;
    linkOrCopy(host, join(staging, LANGUAGE_HOST));
    copyFileSync(join(CHECKOUT, "node_modules/@pulumi/pulumi", DYNAMIC_LAUNCHER), join(staging, DYNAMIC_LAUNCHER));
    // The CLI warns, in every command, of helpers that are not beside its real path.
    linkOrCopy(cli, join(staging, "pulumi"));
  });
  return { cli: complete ? cli : join(folder, "pulumi"), awsPlugin: join(folder, "aws.cjs") };
}

// Bundled, it starts in a fraction of ts-node's time and needs nothing from the project that it serves.
export async function bundle(entry: string, outfile: string): Promise<void> {
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    minify: true,
    keepNames: true,
    platform: "node",
    // From ES modules it can leave out the AWS SDK's other commands.
    mainFields: ["module", "main"],
    target: "node20",
  });
}

function fingerprint(cli: string): string {
  const sources = readdirSync(STAND_INS, { recursive: true, encoding: "utf8" })
    .filter((file) => /\.(ts|go)$/.test(file))
    .sort()
    .map((file) => join(STAND_INS, file));
  const hash = createHash("sha256").update(`${cli} ${statSync(cli).mtimeMs}`);
  for (const file of [...sources, __filename, join(CHECKOUT, "package-lock.json")]) hash.update(readFileSync(file));
  return hash.digest("hex").slice(0, 12);
}

function linkOrCopy(from: string, to: string): void {
  try {
    linkSync(from, to);
  } catch {
    copyFileSync(from, to);
  }
}
