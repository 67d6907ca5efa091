import assert from "node:assert/strict";
import { rule, type World } from "./world";

const PYTHON_FRAMES = [
  "Traceback (most recent call last):",
  '  File "/app/env.py", line 9, in run',
  "    execute(sql)",
];
const PYTHON_CAUSE = 'psycopg.errors.UndefinedTable: relation "orders" does not exist';

const TRACES = {
  Python: [...PYTHON_FRAMES, PYTHON_CAUSE],
  Node: [
    "[UndefinedTable]",
    "    at run (/app/migrate.js:9:3) {",
    ...Array<string>(20).fill("  hint: undefined,"),
    "}",
  ],
  Java: ['Exception in thread "main" shop.NoTable', "\tat shop.Migrate.main(Migrate.java:9)", "\t... 3 more"],
  Go: ["goroutine 1 [running]:", "main.main()", "\t/app/main.go:9 +0x1d", "exit status 2"],
  Ruby: [
    "db/migrate/42.rb:9:in 'up': no table (PG::UndefinedTable)",
    "\tfrom bin/rails:4:in '<main>'",
    "\tfrom a.rb:1",
  ],
  PHP: ["Stack trace:", "#0 /app/migrate.php(9): run()", "#1 {main}"],
  "C#": ["Unhandled exception. NoTable", "   at Shop.Migrate.Main() in /app/Migrate.cs:line 9"],
};
const ERRORS = [
  "FAILED: Can't locate revision identified by '42'",
  '{"level":"error","msg":"no table"}',
  "time=12:00 level=fatal msg=locked",
  "thread 'main' panicked at src/main.rs:9:5:",
  "sh: 1: alembic: not found",
];

/** The command prints these lines, and exits with 1 this much later. */
async function failAfter(world: World, lines: string[], exitMs: number): Promise<void> {
  world.script((task) => (task.wait(5000), task.log(...lines), task.wait(exitMs), { exitCode: 1, durationMs: 0 }));
  assert.ok((await world.failure()).endsWith(lines.at(-1)!));
  const delayMs = world.clock.now() - world.runs[0]!.endedAt!;
  assert.ok(delayMs < 2500, `${delayMs} ms`);
}

describe("the end of a task's log", () => {
  for (const [language, lines] of Object.entries(TRACES)) {
    rule(`fails the task at once if it is a trace of ${language}, although the exit is slow`, (world) =>
      failAfter(world, lines, 3000),
    );
  }

  for (const line of ERRORS)
    rule(`fails the task at once if it is: ${line}`, (world) => failAfter(world, [line], 1200));

  for (const [what, early, gapMs] of [
    ["the frames of its traceback", [...PYTHON_FRAMES, ...Array<string>(80).fill(PYTHON_FRAMES[1]!)], 10],
    [
      "an earlier exception",
      [...TRACES.Python, "", "During handling of the above exception, another exception occurred:"],
      10,
    ],
    ["a trace that the command survived", TRACES.Java, 8000],
    ["an address with a port", ["  connecting to 10.0.0.1:5432"], 10],
  ] as const) {
    rule(`is waited for if the cause comes 15 s after ${what}`, async (world) => {
      world.script((task) => {
        task.log(...early);
        task.wait(gapMs);
        task.log("shop.Locked: orders");
        return { exitCode: 1, durationMs: 0, logDelayMs: 15_000, logDelayFromMs: gapMs };
      });
      assert.match(await world.failure(), /shop.Locked: orders$/);
    });
  }

  for (const exitCode of [0, 1]) {
    rule(`comes before "Task is STOPPED", with code ${exitCode}`, async (world) => {
      world.script(
        (task) => (task.log("Done"), { exitCode, durationMs: 1, cleanUpMs: 0, logDelayMs: exitCode * 3000 }),
      );
      await (exitCode ? world.failure() : world.up());
      const progress = world.lines.filter((line) => line.startsWith("progress: "));
      assert.deepEqual(progress.slice(-2), ["progress: Done", "progress: Task is STOPPED."]);
    });
  }

  for (const count of [7, 1_000_000]) {
    rule(`stays in the summary of a success, as five of ${count} lines`, async (world) => {
      world.script((task) => (task.wait(1000), task.logMany(count, (at) => String(count - at))));
      await world.up();
      assert.match(world.lines.join("\n"), /^info: Last lines:\ninfo: {3}5\n(info: {3}\d\n){3}info: {3}1\nprogress/m);
    });
  }
});
