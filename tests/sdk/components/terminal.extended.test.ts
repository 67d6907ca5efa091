import assert from "node:assert/strict";
import { pulumiToolchain } from "../../support/install/pulumi-toolchain";
import { Screen } from "../../support/processes/terminal";
import { JAVASCRIPT } from "../../support/project-folder";
import { resource, TASK, YamlStack } from "../plugin/yaml-stack";
import { ShopStack } from "../shop-stack";

const NAME = "orders-migration";
const PASSWORD = "hunter2-horse";
/** Pulumi's own table miscounts wide characters, so these come after the part of the line that fits in it. */
const LONG_LINE = `Backfilling the table of orders: ${"注文".repeat(100)}`;
const argsOf = (tag: string) => ({ ...TASK, environment: { RELEASE: tag }, oncePer: [tag] });

async function startUp({ project, aws }: ShopStack, columns: number, ...flags: string[]) {
  aws.commands.bind("migrate", { untilReleased: true });
  const command = [(await pulumiToolchain()).cli, "up", "--yes", "--skip-preview", ...flags];
  const screen = new Screen(columns, command, { cwd: project.dir, env: project.env });
  await screen.shows(/Task is RUNNING/);
  return { screen, task: aws.commands.started("migrate").at(-1)! };
}

async function watchRelease(stack: ShopStack, columns: number, isUpdate: boolean): Promise<void> {
  const { screen, task } = await startUp(stack, columns);
  try {
    task.log("Connecting", `Logging in with ${PASSWORD}`);
    await screen.shows(/^orders-migration: Logging in with \[secret\]$/m);
    task.log(LONG_LINE);
    await screen.shows(/^orders-migration: Backfilling the table of orders: 注文/m);
    task.log("Applying 0042_add_column");
    await screen.shows(/^orders-migration: Applying 0042_add_column$/m);
    // Where there is room, the table has the line too. That is all that Windows gets.
    if (columns === 120 && isUpdate) await screen.shows(/index:ECSRunTask .* Applying 0042/);
    task.logMany(1500, (at) => `Copied order ${at + 1}`);
    await screen.shows(/^orders-migration: The first 1,000 lines/m);
    task.log("Applying 0042_fill_column");
    await screen.shows(/^orders-migration: Applying 0042_fill_column$/m);
    task.log("Applying 0043_add_index", "Applied all migrations");
  } finally {
    task.release();
  }
  const { code, output } = await screen.process.result;
  const summary = await screen.read();
  assert.equal(code, 0, summary);
  assert.match(summary, /Last lines:\n +Copied order 1499\n/);
  assert.match(summary, /\n +Applying 0042_fill_column\n +Applying 0043_add_index\n +Applied all migrations\n/);
  assert.equal(summary.match(/Type +Name/g)?.length, 1, summary);
  assert.doesNotMatch(summary, /orders-migration: |STOPPED/);
  assert.ok(!(output + stack.project.stateText()).includes(PASSWORD));
}

function showsTheLog(stack: ShopStack, write: (tag: string) => void, widths: number[]): void {
  before(() => stack.project.config({ password: PASSWORD }, { secret: true }));
  widths.forEach((columns, release) => {
    const when = release ? "an update" : "a first up";
    it(`shows its latest line, and leaves the last few in the summary, in ${when} at ${columns} columns`, () => {
      write(`1.${release}.0`);
      return watchRelease(stack, columns, release > 0);
    });
  });
}

describe("a Node program's task on a terminal", function () {
  this.timeout(300_000);
  const stack = new ShopStack("local", { files: JAVASCRIPT });
  const write = (tag: string) =>
    stack.project.write(
      "index.js",
      `new (require("pulumi-aws-custom-resources").ECSRunTask)("${NAME}", ${JSON.stringify(argsOf(tag))});`,
    );
  showsTheLog(stack, write, [80, 120]);

  it("draws nothing of its own where Pulumi draws no table", async () => {
    write("2.0.0");
    const { screen, task } = await startUp(stack, 200, "--non-interactive");
    task.log("Applying 0044");
    await screen.shows(/index:ECSRunTask orders-migration +Applying 0044$/m).finally(() => task.release());
    assert.ok(!(await screen.process.result).output.includes(`${NAME}: `));
  });
});

describe("a YAML program's task on a terminal", function () {
  this.timeout(300_000);
  const stack = new YamlStack();
  before(() => stack.write({}));
  showsTheLog(stack, (tag) => stack.write({ [NAME]: resource("ECSRunTask", argsOf(tag)) }), [120, 80]);
});
