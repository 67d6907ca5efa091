import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../../support/checkout";
import { Subprocess } from "../../support/processes/subprocess";
import { writeProjectFile } from "../../support/project-folder";
import { scratchFolder } from "../../support/scratch-folder";
import { pinPlugin } from "./team";

describe("pin-plugin", () => {
  it("refuses, and writes nothing, outside a project, in a Node project and without Pulumi", async () => {
    const { path: dir, remove } = scratchFolder("no-project");
    const pin = () => pinPlugin({ dir, env: { PATH: dir } });
    await assert.rejects(pin(), /There is no Pulumi\.yaml in this folder or above it/);
    writeFileSync(join(dir, "Pulumi.yaml"), "name: shop\nruntime:\n  name: nodejs\n");
    await assert.rejects(pin(), /A Node project needs no plugin/);
    writeFileSync(join(dir, "Pulumi.yaml"), "name: shop\nruntime: go\n");
    await assert.rejects(pin(), /needs pulumi on PATH/);
    assert.deepEqual(readdirSync(dir), ["Pulumi.yaml"]);
    remove();
  });

  it("leaves a folder alone that it has not written", async () => {
    const { path: dir, remove } = scratchFolder("taken");
    const file = "plugins/custom-resources/index.js";
    writeProjectFile(dir, "Pulumi.yaml", "name: shop\nruntime: go\n");
    writeProjectFile(dir, file, "// Ours");
    await assert.rejects(pinPlugin({ dir, env: { PATH: dir } }), /holds files that pin-plugin did not write/);
    assert.equal(readFileSync(join(dir, file), "utf8"), "// Ours");
    remove();
  });
});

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
