// Plain JavaScript with no dependencies, because it runs straight after `git clone`, on whichever Node is there.
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { constants } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const MOCHA = "node_modules/mocha/bin/mocha.js";
const TS_NODE = ["--require", "ts-node/register"];
const COMMANDS = {
  test: { tools: ["pulumi", "python"], args: [MOCHA] },
  "test:quick": { tools: [], args: [MOCHA] },
  "test:extended": { tools: ["pulumi", "python", "languages"], args: [MOCHA] },
  "test:real": { tools: ["pulumi", "python", "database", "runners", "provider"], args: [MOCHA] },
  demo: { tools: ["pulumi"], args: [...TS_NODE, "tests/support/demo/demo.ts"] },
  "local-aws": { tools: ["pulumi"], args: [...TS_NODE, "tests/support/demo/serve.ts"] },
  picture: { tools: ["pulumi"], args: [...TS_NODE, "tests/support/demo/picture.ts"] },
  bench: { tools: ["pulumi", "languages"], args: [...TS_NODE, "tests/bench/index.ts"] },
  explore: { tools: ["pulumi", "python", "languages"], args: [...TS_NODE, "tests/sdk/explorer/index.ts"] },
  "check:aws": { tools: [], args: [...TS_NODE, "tests/real-aws/index.ts"] },
  fixture: { tools: ["pulumi", "python"], args: [...TS_NODE, "tests/release/stored-state/write.ts"] },
};

const checkout = fileURLToPath(new URL("../..", import.meta.url));
const bin = join(checkout, "node_modules", ".bin");
const node = join(bin, "node");
const env = { ...process.env, PATH: `${bin}${delimiter}${process.env.PATH}` };

let current;
let interruption;
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, () => {
    interruption = signal;
    current?.kill(signal);
  });
}

function fail(message) {
  console.error(message);
  process.exit(1);
}

async function step(command, args) {
  current = spawn(command, args, { cwd: checkout, env, stdio: "inherit" });
  current.on("error", (error) => fail(`Could not start ${command}: ${error.message}`));
  const [code, signal] = await new Promise((resolve) => current.on("exit", (...ending) => resolve(ending)));
  const cause = interruption ?? signal;
  if (cause) process.exit(128 + constants.signals[cause]);
  if (code !== 0) process.exit(code);
}

const [name, ...extraArgs] = process.argv.slice(2);
if (!Object.hasOwn(COMMANDS, name)) fail(`Usage: bootstrap.mjs <${Object.keys(COMMANDS).join("|")}> [args]`);
const { tools, args } = COMMANDS[name];
// .mocharc.mjs chooses the suites by it.
env.TESTS_COMMAND = name;

// npm writes this file last, so an interrupted install does not count.
if (!existsSync(join(checkout, "node_modules", ".package-lock.json"))) {
  console.error("Installing the dependencies with npm ci (about a minute, once).");
  await step("npm", ["ci", "--include=dev", "--no-audit", "--no-fund"]);
}
if (!existsSync(node)) fail("The dev dependency `node` has no binary. Run `npm ci` with install scripts allowed.");

await step("npm", ["run", "--silent", "build"]);
if (tools.length > 0) await step(node, [...TS_NODE, "tests/support/install/cli.ts", ...tools]);
await step(node, [...args, ...extraArgs]);
