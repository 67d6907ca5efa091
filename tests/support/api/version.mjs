// Fails when the API reports or the state format differ from what versions.json records for the package's version.
// With --write, it records a version that is new. It never changes a record, since that version may have been released.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const FOLDER = "tests/release/api";
const RECORDS = `${FOLDER}/versions.json`;

function fail(message) {
  console.error(message);
  process.exit(1);
}

process.chdir(fileURLToPath(new URL("../../..", import.meta.url)));
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const records = JSON.parse(readFileSync(RECORDS, "utf8"));
const reports = readdirSync(FOLDER).filter((name) => name.endsWith(".api.md"));
const hash = reports.sort().reduce((it, name) => it.update(readFileSync(`${FOLDER}/${name}`)), createHash("sha256"));
const { FORMAT } = createRequire(import.meta.url)("../../../dist/provider/pulumi/protocol");
const current = { format: FORMAT, api: hash.digest("hex") };

if (records[version]) {
  const changes = [
    records[version].api !== current.api && "the public API",
    records[version].format !== current.format && "the state format",
  ].filter(Boolean);
  if (changes.length) {
    fail(
      `The version is still ${version}, although ${changes.join(" and ")} changed. Raise it in package.json, or if ` +
        `${version} is not released yet, remove its entry from ${RECORDS}. Then run \`npm run api\`.`,
    );
  }
} else if (process.argv.includes("--write")) {
  writeFileSync(RECORDS, `${JSON.stringify({ ...records, [version]: current }, undefined, 2)}\n`);
} else fail(`${RECORDS} has no entry for version ${version}. Run \`npm run api\` and commit the file.`);
