import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runPulumi } from "./pulumi-cli";
import { scratchFolder } from "../support/scratch-folder";

/** Runs a `pulumi` that never ends by itself. */
async function runEndless(onInterrupt: string) {
  const { path, remove } = scratchFolder("endless-pulumi");
  const script = `#!/bin/sh\ntrap '${onInterrupt}' INT\nwhile :; do /bin/sleep 0.02; done\n`;
  writeFileSync(join(path, "pulumi"), script, { mode: 0o755 });
  return runPulumi(["up"], { cwd: path, env: { PATH: path }, limitMs: 1000 }).finally(remove);
}

describe("a Pulumi command that check:aws has waited for too long", () => {
  it("is interrupted, so that it can save its state, and has failed", async () => {
    const { succeeded, output } = await runEndless("echo saved; exit 0");
    assert.equal(succeeded, false);
    assert.match(output, /^saved\n\ncheck:aws ended this command, since it took over 1 s/);
  });

  it("is killed if it goes on", async () => {
    const { succeeded, output } = await runEndless("");
    assert.equal(succeeded, false);
    assert.match(output, /check:aws ended this command/);
  });
});
