import { globSync } from "node:fs";
import { loadOptions } from "mocha/lib/cli/options.cjs";

const QUICK = "tests/**/!(*.slow|*.extended|*.real).test.ts";

/** The files that each command runs. */
const SUITES = {
  "test:quick": [QUICK],
  test: ["tests/**/*.slow.test.ts", QUICK],
  "test:extended": ["tests/**/*.extended.test.ts"],
  "test:real": ["tests/**/*.real.test.ts"],
};

/** These go first, so that short files fill the gap at the end. */
const LONGEST = /installs|tutorial|plugin\/examples|check-aws.extended|workflows\/bad-night|components\/lambda-mode/;

function filesOf(command) {
  const files = SUITES[command].flatMap((pattern) => globSync(pattern).sort());
  return files.sort((a, b) => LONGEST.test(b) - LONGEST.test(a));
}

// Mocha adds `spec` to the files on the command line, so it is set only when there are none.
const named = loadOptions([...process.argv.slice(2), "--no-config"])._;
const oneFile = named.length === 1 && /^[^*]+\.ts$/.test(named[0]);

export default {
  spec: named.length > 0 ? [] : filesOf(process.env.TESTS_COMMAND ?? "test"),
  extension: ["test.ts"],
  recursive: true,
  require: ["./tests/support/fence/node.cjs", "ts-node/register", "./tests/support/mocha/scrub-environment.ts"],
  reporter: "./tests/support/mocha/reporter.mjs",
  // A worker reports only when its file is done, which is no way to watch a single suite.
  parallel: !oneFile,
  // More than the two cores of a small machine, because the stories spend much of their time waiting.
  jobs: 4,
  timeout: 20_000,
  "forbid-only": true,
  "forbid-pending": true,
  "fail-zero": true,
  exit: true,
};
