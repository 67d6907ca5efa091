import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask } from "../../sdk/components";
import { inspectInput } from "../../sdk/core";
import { deploy, TASK } from "./testing/mocks/program";

const pathsIn = ({ warnings }: { warnings: string[] }) => warnings.flatMap((it) => /(\S+) is null/.exec(it)?.[1] ?? []);

describe("a null that a mistyped key may have given", () => {
  const CASES: [string, () => object, string[]][] = [
    ["is named as an item", () => ({ triggers: ["a", undefined], oncePer: [null] }), ["oncePer.0", "triggers.1"]],
    ["is found in an output", () => ({ triggers: [{ tag: pulumi.output(undefined) }] }), ["triggers.0.tag"]],
    ["is found in place of the list", () => ({ triggers: pulumi.output(undefined) }), ["triggers"]],
    ["is named without a secret's keys", () => ({ triggers: [pulumi.secret({ hidden: null })] }), ["triggers.0"]],
    ["is not an optional field", () => ({ triggers: [{ tag: undefined }, 0, "", false], oncePer: undefined }), []],
  ];
  for (const [rule, args, paths] of CASES) {
    it(rule, async () => {
      assert.deepEqual(pathsIn(await deploy({}, () => new ECSRunTask("it", { ...TASK, ...args() }))).sort(), paths);
    });
  }

  it("is not a value that a preview does not know yet", async () => {
    const program = () => new ECSRunTask("second", { ...TASK, triggers: [new ECSRunTask("first", TASK).taskArn] });
    assert.deepEqual(pathsIn(await deploy({ preview: true }, program)), []);
  });

  it("is not an item of an output that a preview does not wholly know", async () => {
    const program = () =>
      new ECSRunTask("second", { ...TASK, triggers: pulumi.all(["a", new ECSRunTask("first", TASK).taskArn]) });
    assert.deepEqual(pathsIn(await deploy({ preview: true }, program)), []);
  });

  it("is found once in a value that contains itself", async () => {
    const value: Record<string, unknown> = { tag: null };
    value.self = value;
    assert.deepEqual((await inspectInput({ triggers: value })).nulls, [{ path: ["triggers", "tag"], isItem: false }]);
  });

  it("is found in a secret by a walk that names no secret within it", async () => {
    const inner = { hidden: pulumi.secret([undefined]) };
    const { secretPaths, nulls } = await inspectInput({ triggers: pulumi.secret(true).apply(() => inner) });
    assert.deepEqual([secretPaths, nulls], [[["triggers"]], [{ path: ["triggers"], isItem: true }]]);
  });
});
