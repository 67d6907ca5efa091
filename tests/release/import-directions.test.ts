import assert from "node:assert/strict";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { ESLint } from "eslint";
import { CHECKOUT } from "../support/checkout";
import { DEV_NODE } from "../support/executables";
import { Subprocess } from "../support/processes/subprocess";
import { writeProjectFile } from "../support/project-folder";
import { scratchFolder } from "../support/scratch-folder";

const FORBIDDEN = [
  ["provider/pulumi/x.ts", "../../sdk"],
  ["provider/pulumi/x.ts", "pulumi-aws-custom-resources"],
  ["provider/pulumi/x.ts", "../resources/parse-dict"],
  ["provider/pulumi/protocol/x.ts", "../check"],
  ["provider/aws/x.ts", "../lifecycle"],
  ["provider/aws/x.ts", "./account"],
  ["provider/aws/account/x.ts", "../errors"],
  ["provider/lifecycle/x.ts", "@pulumi/pulumi"],
  ["provider/lifecycle/x.ts", "../primitives/json"],
  ["provider/primitives/x.ts", "@aws-sdk/client-ssm"],
  ["provider/resources/parse-dict/x.ts", "../parameter-store/read"],
  ["provider/resources/parse-dict/x.ts", "../../lambda/handler"],
  ["provider/lambda/handler/x.ts", "../template"],
  ["sdk/core/x.ts", "../components"],
  ["sdk/core/x.ts", "../plugin"],
  ["sdk/components/x.ts", "@aws-sdk/client-ssm"],
] as const;

const ALLOWED = [
  ["sdk/plugin/x.ts", "../components"],
  ["sdk/core/x.ts", "../../provider/pulumi/protocol"],
  ["provider/pulumi/x.ts", "@pulumi/pulumi"],
  ["provider/pulumi/x.ts", "./check"],
  ["provider/resources/parse-dict/x.ts", "../../primitives/validators"],
  ["provider/resources/parse-dict/x.ts", "../parameter-store"],
  ["provider/resources/parse-dict/x.ts", "@aws-sdk/client-ssm"],
] as const;

const WAYS = [
  'import "%";',
  'export * from "%";',
  'lazy(() => require("%"));',
  'import("%");',
  'import type { T } from "%";',
];

/** A file for each way to load a module. */
const filesFor = (file: string, module: string) =>
  WAYS.map(
    (way, at) => [file.replace("x.ts", `x${at}${module.replace(/\W/g, "_")}.ts`), way.replace("%", module)] as const,
  );

describe("the source's imports", function () {
  this.timeout(120_000);
  let violations: { from: string; rule: { name: string } }[];
  const isRefused = (file: string) => violations.some(({ from }) => from === file);

  before(async () => {
    const { path: cwd, remove } = scratchFolder("imports");
    for (const it of ["sdk", "provider", ".dependency-cruiser.mjs"])
      cpSync(join(CHECKOUT, it), join(cwd, it), { recursive: true });
    symlinkSync(join(CHECKOUT, "node_modules"), join(cwd, "node_modules"));
    const files = [
      ...[...FORBIDDEN, ...ALLOWED].flatMap(([file, module]) => filesFor(file, module)),
      ["provider/primitives/a.ts", 'import "./b";'],
      ["provider/primitives/b.ts", 'import "./a";'],
    ];
    for (const [file, text] of files) writeProjectFile(cwd, file, text);
    const args = ["node_modules/.bin/depcruise", "--output-type=json", "--max-depth=2", ...files.map(([file]) => file)];
    ({ violations } = JSON.parse((await new Subprocess(DEV_NODE, args, { cwd }).result).stdout).summary);
    remove();
  });

  for (const [file, module] of FORBIDDEN) {
    it(`keep ${module} out of ${file}`, () =>
      assert.deepEqual(
        filesFor(file, module).filter(([it]) => !isRefused(it)),
        [],
      ));
  }
  for (const [file, module] of ALLOWED) {
    it(`let ${module} into ${file}`, () =>
      assert.deepEqual(
        filesFor(file, module).filter(([it]) => isRefused(it)),
        [],
      ));
  }

  it("form no circle", () => {
    assert.ok(violations.some(({ from, rule }) => rule.name === "no-circle" && /primitives\/[ab]\.ts$/.test(from)));
  });

  async function linesRefusedByEslint(filePath: string, lines: string[]): Promise<number[]> {
    const eslint = new ESLint({
      cwd: CHECKOUT,
      ruleFilter: ({ ruleId }) => ruleId.startsWith("no-restricted-"),
      overrideConfig: { languageOptions: { parserOptions: { project: false } } },
    });
    const [result] = await eslint.lintText(lines.join("\n"), { filePath });
    return result!.messages.map(({ line }) => line);
  }

  it("use require only in lazy", async () => {
    assert.deepEqual(await linesRefusedByEslint("sdk/x.ts", ['lazy(() => require("a"));', 'require("a");']), [2]);
  });

  it("are out of an example's reach", async () => {
    const lines = [
      'import "../../sdk";',
      'export * from "../../sdk";',
      'import "pulumi-aws-custom-resources/lifecycle";',
    ];
    assert.deepEqual(await linesRefusedByEslint("examples/shop/x.ts", lines), [1, 2]);
  });
});
