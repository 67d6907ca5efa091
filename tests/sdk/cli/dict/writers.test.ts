import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { mock } from "node:test";
import { APP, onApp, onLock, Pipelines, SECURE, type Result, type Runner } from "./pipelines";

const PUT = "ssm:PutParameter";
const TOO_MANY_UPDATES = { code: "TooManyUpdates", message: "There are concurrent updates.", status: 429 };
const START = '{"tag": "0"}';

const codesOf = (results: Result[]) => results.map(({ code }) => code).sort();
const range = (count: number) => [...Array(count).keys()];

/** Makes Math.random, and so every delay of the command, follow a seed. */
function seedRandom(seed: number): void {
  let count = 0;
  mock.restoreAll();
  mock.method(Math, "random", () => createHash("sha1").update(`${seed} ${count++}`).digest().readUInt32BE() / 2 ** 32);
}

/** How many steps a write takes that meets nobody. */
async function stepsOfOneWrite(): Promise<number> {
  const ci = new Pipelines(START);
  await ci.output(`set ${APP} a=1`);
  return ci.aws.calls.length * 2;
}

/** Has the dictionary written without a lock, just before the command's own write arrives. */
function writeInBetween(ci: Pipelines, act: () => void): void {
  ci.aws.faults.latency(PUT, () => (act(), 10), { times: 1, ...onApp });
}

describe("writers of one dictionary", function () {
  this.timeout(120_000);
  beforeEach(() => seedRandom(0));
  afterEach(() => mock.reset());

  for (const [state, value] of [
    ["exists", "{}"],
    ["does not exist yet", undefined],
  ] as const) {
    it(`lose no key when 20 start at once within AWS's quotas, and it ${state}`, async () => {
      const ci = new Pipelines(value);
      ci.aws.quotas.enforced = true;
      ci.aws.faults.latency("ssm:*", 50);
      const start = ci.clock.now();
      await Promise.all(range(20).map((at) => ci.output(`set ${APP} k${at}=1 --create`)));
      assert.deepEqual([Object.keys(ci.values).length, ci.latest?.number], [20, value ? 21 : 20]);
      assert.ok(ci.clock.now() - start < 45_000, `${ci.clock.now() - start} ms`);
    });

    it(`have one winner for one expectation, even with the same value, when it ${state}`, async () => {
      const ci = new Pipelines(value);
      const results = await Promise.all(range(4).map(() => ci.run(`set ${APP} a=1 --expect-absent a --create`)));
      assert.deepEqual(codesOf(results), [0, 3, 3, 3]);
    });
  }

  it("make at most 250 calls when 20 start together within AWS's quotas, however long the history is", async () => {
    for (const seed of range(6)) {
      seedRandom(seed);
      const ci = new Pipelines("{}");
      if (seed % 2) for (const at of range(100)) ci.aws.ssm.put(APP, `{"tag": "${at}"}`);
      await ci.clock.sleep(100_000);
      ci.aws.quotas.enforced = true;
      ci.aws.faults.latency("ssm:*", 30);
      const startsWithinMs = [0, 1000, 5000][seed % 3]!;
      const write = (at: number) =>
        ci.clock.sleep(Math.random() * startsWithinMs).then(() => ci.output(`set ${APP} k${at}=1`));
      await Promise.all(range(20).map(write));
      assert.equal(Object.keys(ci.values).length, 20 + (seed % 2));
      assert.ok(ci.aws.calls.length <= 250, `seed ${seed}: ${ci.aws.calls.length} calls`);
    }
  });

  it("wait for one who is killed at any step for little more than 20 seconds, whatever the clocks say", async () => {
    const waits = [];
    for (const last of range(await stepsOfOneWrite())) {
      const ci = new Pipelines(START);
      const killed = await ci.run(`set ${APP} a=1`, { atStep: (step) => (step === last ? "kill" : undefined) });
      assert.equal(killed.code, "killed");
      const [start, before] = [ci.clock.now(), ci.values];
      await Promise.all([-1, 1].map((sign) => ci.output(`set ${APP} k${sign}=1`, { skewMs: sign * 240_000 })));
      assert.deepEqual(ci.values, { ...before, "k-1": "1", k1: "1" });
      waits.push(ci.clock.now() - start);
    }
    assert.ok(Math.max(...waits) >= 20_000 && Math.max(...waits) < 25_000, String(waits));
  });

  it("lose no key to one who is paused at any step, even until the locks are deleted", async () => {
    for (const pausedAt of range(await stepsOfOneWrite())) {
      const ci = new Pipelines(START);
      const atStep = (step: number) => (step === pausedAt ? ci.clock.sleep(200_000) : undefined);
      const paused = ci.run(`set ${APP} a=1`, { atStep });
      for (const key of ["b", "c"]) {
        await ci.clock.sleep(70_000);
        await ci.output(`set ${APP} ${key}=1 --create`);
      }
      const { code, stderr } = await paused;
      assert.deepEqual([code, ci.values], [0, { tag: "0", a: "1", b: "1", c: "1" }]);
      // Only a pause between the last look at the clock and the request's leaving needs a repair.
      assert.equal(stderr.includes("Restoring"), pausedAt === 8, `step ${pausedAt}: ${stderr}`);
    }
  });

  it("do not wait for one whose write was refused, however many there were", async () => {
    const ci = new Pipelines(START, { allowedPattern: "[^!]*" });
    const start = ci.clock.now();
    for (const at of range(12)) assert.match(await ci.refusal(1, `set ${APP} a=${at}!`), /allowedPattern/);
    await ci.output(`set ${APP} a=1`);
    assert.ok(ci.clock.now() - start < 1000);
  });

  it("do not wait for the locks of a parameter that was deleted and created again", async () => {
    const ci = new Pipelines(START);
    await ci.output(`set ${APP} a=1`);
    ci.aws.ssm.delete(APP);
    await ci.clock.sleep(1000);
    const start = ci.clock.now();
    for (const key of ["b", "c"]) await ci.output(`set ${APP} ${key}=1 --create`);
    assert.deepEqual([ci.values, ci.clock.now()], [{ b: "1", c: "1" }, start]);
  });

  it("keep the locks of the last minute, and delete the others", async () => {
    const ci = new Pipelines(START);
    for (const at of range(13)) await ci.clock.sleep(1000).then(() => ci.output(`set ${APP} a=${at}`));
    assert.equal(ci.locks.length, 13);
    await ci.clock.sleep(61_000);
    await ci.output(`set ${APP} b=1`);
    assert.match(ci.locks.join(), /^[^,]*\/14-\d+-1$/);
  });

  it("give up, and say why, when AWS stays busy", async () => {
    for (const [target, message] of [
      [onApp, /^Cannot write .*Rate exceeded/],
      [onLock, /Could not lock .* 5 minutes/],
    ] as const) {
      const ci = new Pipelines(START);
      ci.aws.faults.throttle(PUT, target);
      assert.match(await ci.refusal(1, `set ${APP} a=1`), message);
    }
  });

  describe("when reads are old", () => {
    it("neither erase the last write, nor decide by the value before it", async () => {
      for (const [words, code] of [
        ["b=1", 0],
        ["tag=0", 0],
        ["b=1 --expect tag=1", 0],
        ["b=1 --expect tag=0", 3],
      ] as const) {
        const ci = new Pipelines(START);
        ci.aws.faults.latency(PUT, () => ((ci.aws.ssm.lagMs = 3000), 0), onApp);
        const first = ci.output(`set ${APP} tag=1`);
        await ci.clock.sleep(100);
        const second = await ci.run(`set ${APP} ${words} --create`);
        await first;
        assert.deepEqual([second.code, ci.values.tag], [code, words === "tag=0" ? "0" : "1"], words);
        assert.equal(ci.latest?.number, code ? 2 : 3);
      }
    });

    it("see a write without a lock before they decide that nothing is to change", async () => {
      const ci = new Pipelines(START);
      ci.aws.ssm.put(APP, '{"tag": "1"}', { lagMs: 900 });
      await ci.output(`set ${APP} tag=0`);
      assert.equal(ci.values.tag, "0");
    });

    it("do not go back to a version before one that they have read", async () => {
      const ci = new Pipelines(START);
      ci.aws.ssm.put(APP, '{"tag": "1"}');
      const atStep = (step: number) => void (step === 1 && (ci.latest!.visibleAt += 3000));
      await ci.output(`set ${APP} tag=1`, { atStep });
      assert.deepEqual(ci.writes, []);
    });

    it("report a write only once it can be read", async () => {
      const ci = new Pipelines(START);
      ci.aws.ssm.lagMs = 3000;
      await ci.output(`set ${APP} tag=1`);
      assert.equal(await ci.output(`get ${APP} tag`), "1\n");
    });
  });

  describe("when a reply is lost", () => {
    for (const [what, target, value] of [
      ["lock", onLock, "{}"],
      ["write", onApp, "{}"],
      ["creation", onApp, undefined],
    ] as const) {
      it(`know their own ${what}, and do not repeat it`, async () => {
        const ci = new Pipelines(value);
        const lost = ci.aws.faults.dropReply(PUT, { times: 1, ...target });
        const start = ci.clock.now();
        await ci.output(`set ${APP} a=1 --expect-absent a --create`);
        assert.deepEqual([lost.hits, ci.latest?.number], [1, value ? 2 : 1]);
        assert.ok(ci.clock.now() - start < 1000);
      });

      it(`do not take another's ${what} of the same value for their own`, async () => {
        const ci = new Pipelines(value);
        ci.aws.faults.serverError(PUT, { times: 1, ...target });
        // The first is still asking what became of its request when the second writes.
        let hasPaused = false;
        const atStep = () => {
          if (hasPaused || !ci.writes.some(({ outcome }) => outcome === "InternalFailure")) return undefined;
          hasPaused = true;
          return ci.clock.sleep(40_000);
        };
        const command = `set ${APP} a=1 --expect-absent a --create`;
        const first = ci.run(command, { atStep });
        await ci.clock.sleep(10);
        await ci.output(command);
        assert.equal((await first).code, 3);
      });
    }

    it("write again once it is clear that the request never arrived", async () => {
      const ci = new Pipelines(START);
      ci.aws.faults.gatewayError(PUT, { times: 1, ...onApp });
      await ci.output(`set ${APP} a=1 --expect-absent a`);
      assert.equal(ci.latest?.number, 2);
    });

    it("do not pass over a write that their own may have erased, by arriving far too late", async () => {
      const ci = new Pipelines(START);
      ci.aws.faults.latency(PUT, 30_000, { times: 1, ...onApp });
      const late = ci.run(`set ${APP} a=1`);
      await ci.clock.sleep(10);
      await ci.output(`set ${APP} b=1`);
      ci.aws.faults.dropReply(PUT, onApp);
      const { code, stderr } = await late;
      assert.equal(code, 1);
      assert.match(stderr, /version 3 may be this write, which would have erased the version before it/);
    });

    it("say so when they cannot find out", async () => {
      const ci = new Pipelines(START);
      ci.aws.faults.dropReply(PUT, onApp);
      ci.aws.faults.serverError("ssm:GetParameters", { when: () => ci.latest?.number === 2 });
      const { code, stderr } = await ci.run(`set ${APP} a=1`);
      assert.equal(code, 1);
      assert.match(stderr, /reply to a write of \S+ was lost. Run "dict history"/);
    });
  });

  describe("when somebody writes without a lock", () => {
    const OTHER = '{"tag": 1.10 /* by hand */}';

    it("restore that write, with their own change in it", async () => {
      const ci = new Pipelines('{"tag": "0", "old": 1}');
      writeInBetween(ci, () => ci.aws.ssm.put(APP, OTHER));
      const { code, stdout, stderr } = await ci.run(`set ${APP} a=1`);
      assert.deepEqual([code, ci.latest?.value], [0, '{"tag": 1.10, /* by hand */ "a": "1"}']);
      assert.match(stderr, /^warning: somebody else wrote version 2/);
      assert.match(stdout, /^Wrote version 4 .*\n {2}a: \(absent\) => 1\n$/);
    });

    it("take their own change back if that write has broken its expectation", async () => {
      const ci = new Pipelines(START);
      writeInBetween(ci, () => ci.aws.ssm.put(APP, OTHER));
      assert.deepEqual([(await ci.run(`set ${APP} tag=2 --expect tag=0`)).code, ci.latest?.value], [3, OTHER]);
    });

    it("leave the keys that a third has changed before the repair", async () => {
      const ci = new Pipelines(START);
      writeInBetween(ci, () => {
        ci.aws.ssm.put(APP, '{"tag": "1", "b": "1"}', { lagMs: 2000 });
        void ci.clock.sleep(1000).then(() => ci.aws.ssm.put(APP, '{"tag": "2", "a": "1"}'));
      });
      assert.equal((await ci.run(`set ${APP} a=1`)).code, 0);
      assert.deepEqual(ci.values, { tag: "2", a: "1", b: "1" });
    });

    it("do not restore a SecureString's values in plain text", async () => {
      const ci = new Pipelines(START);
      writeInBetween(ci, () => ci.aws.ssm.put(APP, '{"password": "hunter2"}', SECURE));
      const { code, stderr } = await ci.run(`set ${APP} a=1`);
      assert.deepEqual([code, ci.values], [1, { tag: "0", a: "1" }]);
      assert.match(stderr, /Version 3 of \S+ has overwritten version 2.*SecureString/);
    });

    it("fail when they have undone a setting of that write, and restore its keys", async () => {
      const ci = new Pipelines(START, { description: "Ours" });
      writeInBetween(ci, () => ci.aws.ssm.put(APP, OTHER, { description: "Theirs" }));
      const { code, stderr } = await ci.run(`set ${APP} a=1`);
      assert.deepEqual([code, ci.values], [1, { tag: "1.10", a: "1" }]);
      assert.match(stderr, /its keys are back, but set its Description again/);
    });

    it("fail when they have brought a deleted parameter back", async () => {
      const ci = new Pipelines(START);
      writeInBetween(ci, () => ci.aws.ssm.delete(APP));
      const { code, stderr } = await ci.run(`set ${APP} a=1`);
      assert.equal(code, 1);
      assert.match(stderr, /^\S+ was deleted during this write/);
    });
  });

  it("lose no reported write and have one winner, in seeded schedules of kills, pauses and faults", async () => {
    const seen = new Set<string>();
    for (const seed of range(40)) {
      seedRandom(seed);
      const chance = (odds: number) => () => Math.random() < odds;
      const ci = new Pipelines(seed % 4 ? "{}" : undefined);
      const { faults, ssm } = ci.aws;
      ssm.lagMs = () => (chance(0.3)() ? Math.random() * 4000 : 0);
      faults.latency("ssm:*", () => Math.random() * (chance(0.03)() ? 4000 : 100));
      faults.throttle("ssm:*", { when: chance(0.1) });
      faults.fail(PUT, TOO_MANY_UPDATES, { when: chance(0.1) });
      faults.dropReply(PUT, { when: chance(0.15) });
      faults.serverError(PUT, { when: chance(0.05) });

      const results = await Promise.all(
        range(8).map(async (at) => {
          const killedAt = chance(0.3)() ? Math.floor(Math.random() * 40) : undefined;
          // A pause after a reply, which is an odd step, is one that the command can notice.
          const pause = (step: number) =>
            step % 2 && chance(0.02)() ? ci.clock.sleep(Math.random() * 45_000) : undefined;
          const atStep: Runner["atStep"] = (step) => (step === killedAt ? "kill" : pause(step));
          await ci.clock.sleep(Math.random() * (seed % 2 ? 500 : 90_000));
          const words = at < 3 ? `race=1 k${at}=1 --expect-absent race` : `k${at}=1`;
          return ci.run(`set ${APP} ${words} --create`, { atStep, skewMs: (Math.random() - 0.5) * 480_000 });
        }),
      );

      const story = `seed ${seed}: ${JSON.stringify(results)}`;
      const versions = ssm.find(APP)!.versions.map(({ value }) => Object.keys(JSON.parse(value) as object));
      const keys = versions.at(-1)!;
      versions.slice(1).forEach((it, at) => {
        assert.deepEqual(it.slice(0, versions[at]!.length), versions[at], story);
        assert.ok(it.length > versions[at]!.length, story);
      });
      results.forEach(({ code, stderr }, at) => {
        if (code !== "killed") assert.equal(code, keys.includes(`k${at}`) ? 0 : 3, story);
        if (code === 3) assert.ok(at < 3 && keys.includes("race"), story);
        assert.doesNotMatch(stderr, /warning/, story);
        seen.add(String(code));
      });
      assert.ok(keys.filter((key) => /^k[012]$/.test(key)).length <= 1, story);
      for (const { outcome } of ci.writes) seen.add(outcome);
    }
    const expected = "0 3 InternalFailure ParameterAlreadyExists ThrottlingException TooManyUpdates dropped killed ok";
    assert.equal([...seen].sort().join(" "), expected);
  });
});
