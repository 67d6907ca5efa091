import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { npmTool } from "../../../support/install/npm-tools";
import { Subprocess } from "../../../support/processes/subprocess";
import { prepareFolder } from "../../../support/project-folder";
import { scratchFolder } from "../../../support/scratch-folder";

/** Both write the same report. Jest would compile the linked package, which it takes for a part of the project. */
const RUNNERS = {
  jest: ["--ci", "--json", "--no-watchman", "--transform={}"],
  vitest: ["run", "--reporter=default", "--reporter=json", "--globals", "--no-cache"],
};

interface Report {
  numPassedTests: number;
  numTotalTests: number;
}

for (const runner of ["jest", "vitest"] as const) {
  describe(`the mocks under ${runner}`, function () {
    this.timeout(300_000);

    async function runTests(file: string, timeoutMs: number) {
      const scratch = scratchFolder(runner);
      const cwd = prepareFolder(scratch.path, {
        files: { "shop.test.cjs": readFileSync(join(__dirname, file), "utf8") },
      });
      const args = [
        await npmTool(runner),
        ...RUNNERS[runner],
        `--testTimeout=${timeoutMs}`,
        "--outputFile=report.json",
      ];
      const env = { ...process.env, TMPDIR: scratch.path };
      const { code, output } = await new Subprocess(process.execPath, args, { cwd, env }).result;
      const text = readFileSync(join(cwd, "report.json"), "utf8");
      scratch.remove();
      return { code, output: output + text, ...(JSON.parse(text) as Report) };
    }

    it("work with matchers, snapshots and fake timers, reject for each failure, and leave no timer running", async () => {
      const { code, output, numPassedTests, numTotalTests } = await runTests("uses-expect.cjs", 60_000);
      assert.deepEqual([code, numPassedTests, numTotalTests], [0, 9, 9], output);
      assert.doesNotMatch(output, /did not exit/);
    });

    it("fail a test that waits for an output of a component that has failed", async () => {
      const { code, output } = await runTests("waits-for-output.cjs", 15_000);
      assert.equal(code, 1);
      assert.match(output, /ParseDict \\?"images\\?": nmes: is not an argument/);
    });
  });
}
