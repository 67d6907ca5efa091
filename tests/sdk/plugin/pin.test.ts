import assert from "node:assert/strict";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../../support/checkout";
import { Subprocess } from "../../support/processes/subprocess";
import { scratchFolder } from "../../support/scratch-folder";

describe("pin-plugin on Windows", () => {
  it("refuses before it writes anything, and names the way out", async () => {
    const { path: cwd, remove } = scratchFolder("windows");
    writeFileSync(join(cwd, "Pulumi.yaml"), "name: shop\nruntime: yaml\n");
    const asWindows = `data:text/javascript,Object.defineProperty(process, "platform", { value: "win32" })`;
    const args = ["--import", asWindows, join(CHECKOUT, "dist/sdk/cli/index.js"), "pin-plugin"];
    const { code, output } = await new Subprocess(process.execPath, args, { cwd, env: { PATH: cwd } }).result;
    assert.match(output, /does not work on Windows.*Run it and Pulumi in WSL/);
    assert.deepEqual([code, readdirSync(cwd)], [2, ["Pulumi.yaml"]]);
    remove();
  });
});
