import assert from "node:assert/strict";
import { Cleanup } from "./cleanup";
import { Blocked, expectSame, Findings, NotTried, refusalOf, type Check } from "./findings";
import { until } from "./polling";
import { isLoopback } from "./run";

const findingsOf = (...checks: Check<undefined>[]) => findingsOn("AWS", ...checks);

async function findingsOn(server: "AWS" | "an emulator", ...checks: Check<undefined>[]): Promise<Findings> {
  const run = { signal: new AbortController().signal, isEmulator: server === "an emulator" };
  const findings = new Findings({ Topic: checks }, run);
  for (const check of checks) await findings.try(check, undefined);
  return findings;
}

describe("check:aws's findings", () => {
  it("pass when every claim held or could not be tried by design", async () => {
    const findings = await findingsOf(
      { claim: "A", try: async () => expectSame(1, 1) },
      { claim: "B", untried: "too slow" },
      { claim: "C", try: () => Promise.reject(new NotTried("too quick")) },
    );
    assert.equal(findings.failed, false);
    assert.match(
      findings.table(),
      /held +A\n +saw 1\n +not tried +B\n +too slow\n[^]*1 held, 0 not held, 0 in error, 2 not tried/,
    );
  });

  it("fail for a claim that did not hold, and show what was seen", async () => {
    const findings = await findingsOf({ claim: "A", try: async () => expectSame({ code: 1 }, { code: 0 }) });
    assert.equal(findings.failed, true);
    assert.match(findings.table(), /not held +A\n +saw {"code":1}/);
  });

  it("fail for a denial, but do not hold it against the claim", async () => {
    const denial = Object.assign(new Error("no"), { name: "AccessDeniedException" });
    const findings = await findingsOf({ claim: "A", try: async () => (await refusalOf(Promise.reject(denial))).name });
    assert.equal(findings.failed, true);
    assert.match(findings.table(), /in error +A\n +AccessDeniedException: no/);
  });

  it("fail for a claim that a failure has blocked, and say what it needs", async () => {
    const findings = await findingsOf({ claim: "A", try: () => Promise.reject(new Blocked("it needs B")) });
    assert.equal(findings.failed, true);
    assert.match(findings.table(), /not tried +A\n +it needs B/);
  });

  it("go on after a throw and after a wait in vain", async () => {
    const findings = await findingsOf(
      { claim: "A", try: () => assert.fail("thrown at once") },
      { claim: "B", try: () => until<string>({ for: "a line", seconds: 0 }, async () => false) },
      { claim: "C", try: async () => expectSame(1, 1) },
    );
    assert.match(findings.table(), /in error +A\n.*thrown at once\n +not held +B\n +waited 0 s in vain.*\n +held +C/);
  });
});

describe("a claim of check:aws that an emulator cannot show", () => {
  const seeing = (seen: number) => ({ claim: "A", notOnEmulator: "too simple", try: async () => expectSame(seen, 1) });

  it("fails on AWS if it does not hold", async () => {
    const findings = await findingsOn("AWS", seeing(2));
    assert.equal(findings.failed, true);
    assert.match(findings.table(), /not held +A\n +saw 2/);
  });

  for (const seen of [1, 2]) {
    it(`is not tried on an emulator, which answers ${seen === 1 ? "as claimed" : "otherwise"}`, async () => {
      const findings = await findingsOn("an emulator", seeing(seen));
      assert.equal(findings.failed, false);
      assert.match(findings.table(), new RegExp(`not tried +A\\n +too simple\\n +on the emulator: saw ${seen}`));
    });
  }

  it("fails on an emulator too if its experiment breaks", async () => {
    const findings = await findingsOn("an emulator", { ...seeing(1), try: () => Promise.reject(new Error("broken")) });
    assert.equal(findings.failed, true);
  });

  it("is left out only for a host on this machine", () => {
    const local = ["127.0.0.1", "localhost", "[::1]"];
    const others = ["sts.eu-west-1.amazonaws.com", "vpce-1.sts.eu-west-1.vpce.amazonaws.com", "127.0.0.1.invalid"];
    assert.deepEqual([...local, ...others].filter(isLoopback), local);
  });
});

describe("check:aws's clean-up", () => {
  it("removes the latest first, goes on after a failure, and names what is left", async () => {
    const cleanup = new Cleanup();
    const removed: string[] = [];
    cleanup.add("a", async () => removed.push("a"));
    cleanup.add("b", () => Promise.reject(new Error("in use")));
    cleanup.add("c", async () => removed.push("c"));
    await cleanup.run();
    assert.deepEqual([removed, cleanup.failures], [["c", "a"], ["b: in use"]]);
  });
});
