import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { install, locked, repository } from "../release";
import { CHECKOUT } from "../../support/checkout";
import { DEV_NODE, machineNode } from "../../support/executables";
import { pulumiToolchain } from "../../support/install/pulumi-toolchain";
import { Subprocess } from "../../support/processes/subprocess";
import { installAwsPlugin, isolatedEnvironment } from "../../support/project-environment";
import { scratchFolder } from "../../support/scratch-folder";
import { blocksOf, pageAt } from "./pages";

/** Matches the lines that the page shows, in their order, but for durations and what "…" has cut. */
function patternOf(lines: string[]): RegExp {
  const escaped = lines.map((line) => line.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
  const patterns = escaped.map((line) => `^${line.replaceAll("…", ".*").replace(/\(\d+s/, "(\\d+s")} *$`);
  return new RegExp(patterns.join("[^]*?"), "m");
}

/** Pulumi lists the resources under "Diagnostics:" in no set order. The page has them by name. */
function withSortedDiagnostics(output: string): string {
  const nameOf = (block: string) => /\((.*)\):/.exec(block)?.[1] ?? "";
  return output.replace(/(?<=^Diagnostics:\n)( .*\n|\n)+/gm, (blocks) =>
    blocks
      .split(/^(?= {2}\S)/m)
      .sort((a, b) => nameOf(a).localeCompare(nameOf(b)))
      .join(""),
  );
}

describe("the tutorial", function () {
  this.timeout(900_000);
  let server: Subprocess;
  before(() => {
    server = new Subprocess(DEV_NODE, ["--require", "ts-node/register", "tests/support/demo/serve.ts"], {
      cwd: CHECKOUT,
    });
  });
  after(() => server.kill());

  it("works as it is written, from an empty folder and a git URL, and prints what it shows", async () => {
    const [gitUrl, toolchain] = await Promise.all([repository(), pulumiToolchain(), server.waitFor(/^export /m)]);
    const scratch = scratchFolder("tutorial").path;
    // The reader has only what the server prints, and Pulumi checks their types.
    const isolated = Object.entries(isolatedEnvironment(scratch, toolchain, machineNode()));
    const env = Object.fromEntries(isolated.filter(([name]) => !/^AWS_|BACKEND|PASSPHRASE|TRANSPILE/.test(name)));
    const shellState = join(scratch, "state.sh");
    writeFileSync(shellState, server.output.slice(server.output.indexOf("# The local AWS")));
    const shop = join(scratch, "shop");

    /** Each command has a shell of its own, which starts where the last one ended. */
    async function type(command: string, shown: string[] = []): Promise<void> {
      if (command.startsWith("npm install ")) {
        const asPinned = (name: string) => (name.startsWith("@pulumi/") ? locked(name) : name);
        const packages = command.replace("git+file:///path/to/the/clone", gitUrl).split(" ").slice(2);
        await install("npm", packages.map(asPinned), machineNode(), shop);
        return installAwsPlugin(scratch, toolchain, shop);
      }
      const keep = `trap '{ export -p; echo "cd $PWD"; } > ${shellState}' EXIT`;
      // The program never changes, so one command checks its types for all.
      const script = [
        `. ${shellState}`,
        keep,
        `export PULUMI_NODEJS_TRANSPILE_ONLY=${command !== "pulumi preview"}`,
        command,
      ].join("\n");
      const { code, output } = await new Subprocess("sh", ["-c", script], { cwd: scratch, env }).result;
      assert.equal(code !== 0, shown.join().includes("error:"), `${command}\n${output}`);
      assert.match(withSortedDiagnostics(output), patternOf(shown));
      assert.doesNotMatch(output, /warning: /);
    }

    const blocks = blocksOf(pageAt("docs/tutorial.md"));
    assert.deepEqual([...new Set(blocks.map(({ language }) => language))], ["sh", "ts", "console"]);
    for (const { language, code } of blocks) {
      if (language === "ts") writeFileSync(join(shop, /^\/\/ (.*)/.exec(code)![1]!), code);
      else {
        for (const step of code.split(language === "sh" ? "\n" : /^\$ /m).filter(Boolean)) {
          const [command = "", ...shown] = step.trimEnd().split("\n");
          await type(command, shown);
        }
      }
    }
  });
});
