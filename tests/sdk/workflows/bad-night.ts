// One story for every way to run a task: release, release, roll back, go forward, skip, and run by hand.
import assert from "node:assert/strict";
import type { TaskRunRecord } from "../../../sdk";
import type { ShopStack } from "../shop-stack";
import { failing } from "../../support/local-aws";

/** The program has this secret beside the tag in `oncePer`. */
export const SECRET = "tenant-of-the-night";
const BY_HAND = ["--target-replace", "**:ECSRunTask**::migrate"];
/** This replaces the nonce too. */
const REPLACE = ["--replace", "**:ECSRunTask**::migrate"];

/**
 * The program reads `shop/web` from /images, registers a task definition for that tag, runs `migrate` with an onDelete,
 * and then writes the tag to /service. It exports `runs`.
 */
export function badNight(stack: ShopStack): void {
  /** The name for a run by hand, as a deployment has printed it. */
  let advice: string;
  const push = (tag: string) => stack.aws.ssm.put("/images", JSON.stringify({ "shop/web": tag }));
  const service = () => stack.aws.ssm.find("/service")?.versions.at(-1)?.value;
  const runs = async () => (await stack.project.outputs<{ runs: TaskRunRecord[] }>()).runs;
  const fail = () => stack.aws.commands.bind("migrate", failing());
  const withSkip = (names: string, ...command: string[]) =>
    stack.project.withEnv({ CUSTOM_RESOURCES_SKIP: names }, () => stack.project.succeeds(...command));

  it("runs the migration once for each release, and sums it up in one line", async () => {
    await stack.project.config({ tenant: SECRET }, { secret: true });
    push("1.0");
    await stack.project.succeeds("up", "--yes");
    push("1.1");
    const [, summary = ""] = (await stack.project.up()).split("Diagnostics:");
    assert.deepEqual([stack.ran(), service()], [["migrate", "migrate"], "1.1"]);
    assert.match(
      summary,
      /\(migrate\):\n +The task arn:\S+ exited with code 0 after \d+ s\. Its log is in log group .*\n\n/,
    );
    const { tags = [] } = stack.aws.commands.started()[0]!.placement.request;
    assert.deepEqual(
      tags.map(({ value }) => value),
      ["migrate", "test", "dev"],
    );
  });

  it("goes back with no run after ECS has forgotten the tasks, and says when that release ran", async () => {
    for (const task of stack.aws.commands.tasks()) task.forget();
    push("1.0");
    const [preview = ""] = (await stack.project.succeeds("up", "--yes")).split("Updating (dev)");
    const [first] = await runs();
    assert.ok(preview.includes(`will not run: oncePer ["1.0","[secret]"] ran at ${first!.time}`), preview);
    assert.deepEqual([stack.ran(), service()], [[], "1.0"]);
  });

  it("goes forward again with no run", async () => {
    push("1.1");
    const output = await stack.project.up();
    assert.match(output, /Not run: oncePer \["1.1"/);
    advice = /To run it anyway.*CUSTOM_RESOURCES_RUN=(\S+)/.exec(output)![1]!;
    assert.deepEqual([stack.ran(), service()], [[], "1.1"]);
  });

  it("skips a migration that fails, as its error says", async () => {
    push("1.2");
    fail();
    const failure = await stack.project.upFails();
    assert.match(failure, /CUSTOM_RESOURCES_SKIP=migrate /);
    assert.doesNotMatch(failure, /resource monitor shut down/);
    assert.deepEqual([stack.ran(), service()], [["migrate"], "1.1"]);

    const [preview = "", update = ""] = (await withSkip("migrate, migrat", "up", "--yes")).split("Updating (dev)");
    assert.match(preview, /will be skipped and recorded as done/);
    for (const output of [preview, update]) {
      assert.match(output, /warning: CUSTOM_RESOURCES_SKIP names "migrat", .* Did you mean "migrate"/);
      assert.doesNotMatch(output, /names "migrate"/);
    }
    assert.deepEqual([stack.ran(), service()], [[], "1.2"]);
    await stack.project.up("--expect-no-changes");
  });

  it("runs by hand each time, with no onDelete, and leaves nothing to do", async () => {
    stack.aws.commands.bind("migrate");
    await stack.project.succeeds("up", "--yes", ...BY_HAND);
    await stack.project.withEnv({ CUSTOM_RESOURCES_RUN: advice }, () => stack.project.up());
    await stack.project.up("--expect-no-changes");
    await stack.project.up(...REPLACE);
    assert.deepEqual(stack.ran(), ["migrate", "migrate", "migrate"]);
    const arns = stack.aws.commands.tasks().flatMap((task) => (task.succeeded ? task.arn : []));
    assert.deepEqual(
      (await runs()).map(({ outcome, oncePer, taskArn }) => [outcome, oncePer?.[0], taskArn]),
      [
        ["succeeded", "1.0", arns[0]],
        ["succeeded", "1.1", arns[1]],
        ["skipped", "1.2", undefined],
        ["succeeded", "1.2", arns[2]],
        ["succeeded", "1.2", arns[3]],
        ["succeeded", "1.2", arns[4]],
      ],
    );
  });

  it("keeps a replacement that has failed due through a rollback, and then migrates going forward", async () => {
    fail();
    await stack.project.upFails(...REPLACE);
    stack.aws.commands.bind("migrate");
    for (const tag of ["1.0", "1.1"]) {
      push(tag);
      await stack.project.up();
    }
    assert.deepEqual([stack.ran(), service()], [["migrate", "migrate", "migrate"], "1.1"]);
  });

  it("has stored and shown the secret nowhere, and skips the onDelete too", async () => {
    const { project, world } = stack;
    const shown = project.transcript;
    // Pulumi's provider for dynamic resources keeps the whole stack config.
    const { resources } = JSON.parse(await project.succeeds("stack", "export", "--show-secrets")).deployment;
    const state = JSON.stringify(
      resources.filter(({ type }: { type: string }) => !type.startsWith("pulumi:providers:")),
    );
    assert.ok(![shown, state, await world?.stackText()].join().includes(SECRET));
    assert.match(await withSkip("migrate", "destroy", "--yes", "--skip-preview"), /Skipped the delete/);
    assert.deepEqual([stack.ran(), (await world?.stacks()) ?? []], [[], []]);
  });
}
