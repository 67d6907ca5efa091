import assert from "node:assert/strict";
import fc from "fast-check";
import { digest, toJson } from "../../../provider/primitives";
import { applyChange, DUE, formatHistory, parseHistory, type History } from "../../../provider/pulumi/protocol";
import { packJson, unpackJson } from "../../../provider/pulumi/protocol/packed-json";
import { rule } from "../resources/ecs-run-task/world";

const ARN = "arn:aws:ecs:eu-west-1:123456789012";

/** As full as a history gets, with about a day between releases, and a commit's whole hash as each one's tag. */
function fullHistory(): History {
  const timeOf = (at: number, more = 0) =>
    new Date(Date.UTC(2024, 0, at) + (parseInt(digest(at, more).slice(0, 8), 16) % 86_400_000)).toISOString();
  const runOf = (at: number, outcome: string) => {
    const id = (digest(at, outcome) + digest(outcome, at)).slice(0, 32);
    const ofTask = { taskArn: `${ARN}:task/shop/${id}`, taskDefinition: `${ARN}:task-definition/shop-web:${at}` };
    const run = { time: timeOf(at), outcome, ...ofTask, oncePer: [digest("tag", at) + digest("of", at)] };
    return { run, details: { startedAt: timeOf(at, 1), logGroup: "/ecs/shop-web", logStream: `ecs/web/${id}` } };
  };
  let history: History = { runs: [], done: [] };
  for (let at = 0; at < 2000; at++) {
    const [key, image] = [digest("key", at), digest("image", at)];
    if (at < 1900) history.done.push([key, "succeeded", timeOf(at), image.slice(0, 8)]);
    else history = applyChange(history, { id: digest(at), ...runOf(at, "succeeded"), key, image });
    if (at < 1940) continue;
    const { run, details } = runOf(at, "failed");
    const failure = { ...run, ...details, cause: "web exited with code 1", attempt: digest("attempt", at) };
    history = applyChange(history, { id: digest(-at), failure });
  }
  return history;
}

describe("a stored history", () => {
  it("keeps any JSON as it was", () => {
    const hex = fc.stringMatching(/^["/\\\n]?[\da-f]{6,24}["\n]?\d?$/);
    fc.assert(
      fc.property(fc.array(fc.oneof(hex, fc.jsonValue(), fc.dictionary(hex, hex))), (value) => {
        const twice = [value, value];
        assert.equal(JSON.stringify(unpackJson(packJson(twice))), JSON.stringify(twice));
      }),
      { seed: 1, numRuns: 100 },
    );
  });

  rule("loses nothing when it is full, and leaves a task's state under 100 kB", async (world) => {
    const history = fullHistory();
    assert.deepEqual([history.runs.length, history.failures?.length, history.done.length], [100, 20, 2000]);
    assert.deepEqual(parseHistory(formatHistory(history)), toJson(history));

    await world.up({ oncePer: ["a"] });
    world.resource.kept.history = formatHistory({ ...history, changeId: world.resource.history.changeId });
    await world.up({ oncePer: ["b"] });
    const { kept, record } = world.resource;
    // Pulumi writes a secret in base 64. With a short history, `pulumi stack export` has 24 kB for each task.
    const bytes = (JSON.stringify([kept.history, record.historyChanges]).length * 4) / 3 + 24_000;
    assert.ok(bytes < 100_000, `${bytes} bytes`);
    assert.equal(world.resource.history.done.length, 2000);
  });

  it("tells releases apart that were recorded in the same millisecond", () => {
    const time = new Date(0).toISOString();
    const record = (history: History, key: string) =>
      applyChange(history, { id: key, key, run: { time, outcome: "skipped", oncePer: [key] } });
    const { done } = ["1.0", "3.0", "2.0"].reduce(record, parseHistory());
    assert.deepEqual(
      done.map(([, outcome]) => outcome),
      ["skipped", DUE, "skipped"],
    );
  });

  it("of format 3 still makes a higher version due", () => {
    const time = new Date(0).toISOString();
    const run = (tag: string) => ({ time, outcome: "succeeded", oncePer: [tag] });
    const history = parseHistory(JSON.stringify({ runs: [run("2.0")], done: [["later", "succeeded", time]] }));
    const { done, details } = applyChange(history, { id: "1", key: "hotfix", run: run("1.1") });
    assert.deepEqual([done[0]![1], details?.map(({ number }) => number)], [DUE, [1, 2]]);
  });
});
