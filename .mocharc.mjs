import { loadOptions } from "mocha/lib/cli/options.cjs";

// Mocha adds `spec` to the files on the command line, so it is set only when there are none.
const named = loadOptions([...process.argv.slice(2), "--no-config"])._;
const oneFile = named.length === 1 && /^[^*]+\.ts$/.test(named[0]);

export default {
  // The slow suites go first, so that the quick ones fill the gap at the end.
  spec: named.length > 0 ? [] : ["tests/**/*.slow.test.ts", "tests/**/!(*.slow).test.ts"],
  extension: ["test.ts"],
  recursive: true,
  require: ["./tests/support/fence/node.cjs", "ts-node/register", "./tests/support/mocha/scrub-environment.ts"],
  reporter: "./tests/support/mocha/reporter.mjs",
  // A worker reports only when its file is done, which is no way to watch a single suite.
  parallel: !oneFile,
  // One more than two cores, because the stories spend much of their time waiting.
  jobs: 3,
  timeout: 20_000,
  "forbid-only": true,
  "forbid-pending": true,
  "fail-zero": true,
  exit: true,
};
