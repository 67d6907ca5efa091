import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { DEV_NODE } from "../support/executables";
import { Subprocess } from "../support/processes/subprocess";
import { prepareFolder } from "../support/project-folder";
import { scratchFolder } from "../support/scratch-folder";

const OFFLINE = 'require("node:net").Socket.prototype.connect = () => process.exit(70);';

describe("the example of a unit test", function () {
  this.timeout(180_000);

  it("passes with no engine, no credentials and no network", async () => {
    const scratch = scratchFolder("unit-test");
    const cwd = prepareFolder(scratch.path, { copyOf: "examples/unit-test", files: { "offline.js": OFFLINE } });
    const { scripts } = JSON.parse(readFileSync(join(cwd, "package.json"), "utf8"));
    const env = { PATH: [dirname(DEV_NODE), "/bin"].join(delimiter), NODE_OPTIONS: "--require ./offline.js" };
    const { code, output } = await new Subprocess("/bin/sh", ["-c", scripts.test], { cwd, env }).result;
    scratch.remove();
    assert.equal(code, 0, output);
    assert.match(output, /pass 3\b/);
  });
});
