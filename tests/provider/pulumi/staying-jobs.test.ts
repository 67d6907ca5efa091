import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, renameSync, statSync } from "node:fs";
import { StayingJobs } from "../../../provider/pulumi/protocol";
import { startDeadEnd, type LoopbackServer } from "../../support/loopback";

const JOB = { type: "ECSRunTask", name: "migrate", revision: "1" };

describe("the list of the jobs that stay", () => {
  let engines: LoopbackServer[];
  const listOf = (at: number, scheme = "") => new StayingJobs(scheme + new URL(engines[at]!.url).host);
  beforeEach(async () => (engines = await Promise.all([startDeadEnd(), startDeadEnd()])));
  afterEach(() => Promise.all(engines.map((it) => it.close())));

  it("is shared by those who talk to one engine, and by nobody else", () => {
    const program = listOf(0, "dns:");
    program.add(JOB);
    assert.deepEqual([program.all(), listOf(0).all(), listOf(1).all()], [[JOB], [JOB], []]);
    assert.equal(statSync(program.file()!).mode & 0o077, 0);
  });

  it("leaves out a line that is still being written", () => {
    const program = listOf(0);
    program.add("failure");
    appendFileSync(program.file()!, '{"type":');
    assert.deepEqual(listOf(0).all(), ["failure"]);
  });

  it("leaves out what a process has written that is no longer running", () => {
    const program = listOf(0);
    program.add(JOB);
    const { pid } = spawnSync(process.execPath, ["--version"]);
    const file = program.file()!;
    renameSync(file, file.replace(/-\d+(-[\da-f-]{36})$/, `-${pid}$1`));
    assert.deepEqual(listOf(0).all(), []);
  });
});
