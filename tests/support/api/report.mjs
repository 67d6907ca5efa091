// Compares each entry point's types with its report in tests/release/api/. With --write, it rewrites the reports.
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { CompilerState, Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const root = fileURLToPath(new URL("../../..", import.meta.url));
const manifest = join(root, "package.json");
const entryPoints = Object.entries(JSON.parse(readFileSync(manifest, "utf8")).exports).filter(([, it]) => it.types);
const files = entryPoints.map(([, { types }]) => join(root, types));

const configs = entryPoints.map(([subpath], index) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: manifest,
    configObject: {
      projectFolder: root,
      mainEntryPointFilePath: files[index],
      newlineKind: "lf",
      compiler: { overrideTsconfig: { extends: "./tsconfig.build.json", include: [], files } },
      apiReport: {
        enabled: true,
        reportFileName: subpath === "." ? "index" : basename(subpath),
        reportFolder: join(root, "tests/release/api"),
        reportTempFolder: join(root, "node_modules", ".cache", "api"),
        // A type that an export only refers to can break users just as well.
        includeForgottenExports: true,
      },
      // The reports are for diffs. Release tags and TSDoc's dialect are no concern of theirs.
      messages: { compilerMessageReporting: { default: { logLevel: "error" } } },
    },
  }),
);

const localBuild = process.argv.includes("--write");
const compilerState = CompilerState.create(configs[0], { additionalEntryPoints: files });
const results = configs.map((config) =>
  Extractor.invoke(config, {
    localBuild,
    compilerState,
    printApiReportDiff: !localBuild,
    messageCallback: (message) => void (message.handled = message.logLevel === "info"),
  }),
);
if (!results.every(({ succeeded }) => succeeded)) {
  console.error("If this change to the public API is meant, run `npm run api` and commit the reports.");
  process.exit(1);
}
