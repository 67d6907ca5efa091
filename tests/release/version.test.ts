import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { version } from "../../package.json";
import { loadSchema } from "../../sdk/plugin/schema";
import { FORMAT } from "../../provider/pulumi/protocol";
import { command } from "../provider/lambda/template/command";
import { CHECKOUT } from "../support/checkout";
import { scratchFolder, type ScratchFolder } from "../support/scratch-folder";

describe("the version in package.json", () => {
  it("is what --version prints, and what the plugin's schema says", () => {
    assert.deepEqual([command("--version").stdout, loadSchema().version], [`${version}\n`, version]);
  });
});

describe("CI's check of the version", () => {
  let copy: ScratchFolder;
  const setVersion = (to: string) => writeFileSync(join(copy.path, "package.json"), JSON.stringify({ version: to }));
  const setFormat = (to: number) =>
    writeFileSync(join(copy.path, "dist/provider/pulumi/protocol.js"), `exports.FORMAT = ${to};`);
  const changeApi = () =>
    appendFileSync(join(copy.path, "tests/release/api/index.api.md"), "export const added: string;\n");

  /** Its complaint, or nothing if it passes. */
  function check(...args: string[]): string {
    const { status, stderr } = spawnSync(process.execPath, [join(copy.path, "tests/support/api/version.mjs"), ...args]);
    assert.equal(status, stderr.length ? 1 : 0);
    return stderr.toString();
  }

  beforeEach(() => {
    copy = scratchFolder("version");
    for (const folder of ["tests/release/api", "tests/support/api"]) {
      cpSync(join(CHECKOUT, folder), join(copy.path, folder), { recursive: true });
    }
    mkdirSync(join(copy.path, "dist/provider/pulumi"), { recursive: true });
    setVersion(version);
    setFormat(FORMAT);
  });
  afterEach(() => copy.remove());

  it("fails for a new API under the old version, also when asked to write", () => {
    changeApi();
    for (const args of [["--write"], []]) assert.match(check(...args), /although the public API changed\. Raise it/);
  });

  it("fails for a new state format under the old version", () => {
    setFormat(FORMAT + 1);
    assert.match(check(), /although the state format changed/);
  });

  it("fails for the version of an earlier release", () => {
    setVersion("0.1.0");
    assert.match(check(), /still 0\.1\.0, although the public API and the state format changed/);
  });

  it("passes once a new version is recorded", () => {
    changeApi();
    setVersion("99.0.0");
    assert.match(check(), /no entry for version 99\.0\.0/);
    assert.deepEqual([check("--write"), check()], ["", ""]);
  });
});
