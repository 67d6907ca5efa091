import assert from "node:assert/strict";
import { ESLint } from "eslint";
import { build } from "esbuild";
import { CHECKOUT } from "../support/checkout";

const FORBIDDEN = [
  ["provider/pulumi/x.ts", "../../sdk"],
  ["provider/pulumi/x.ts", "pulumi-aws-custom-resources"],
  ["provider/pulumi/x.ts", "../resources/parse-dict"],
  ["provider/pulumi/protocol/x.ts", "../diff"],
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
  ["provider/pulumi/x.ts", "./diff"],
  ["provider/resources/parse-dict/x.ts", "../parameter-store"],
  ["provider/resources/parse-dict/x.ts", "@aws-sdk/client-ssm"],
] as const;

describe("the source's imports", function () {
  this.timeout(120_000);
  const eslint = new ESLint({
    cwd: CHECKOUT,
    ruleFilter: ({ ruleId }) => ["layout/imports", "no-restricted-imports"].includes(ruleId),
    overrideConfig: { languageOptions: { parserOptions: { project: false } } },
  });

  /** The lines of a file that the linter refuses, when it loads a module in every way there is. */
  async function refusedLines(filePath: string, module: string): Promise<number[]> {
    const ways = ['import "%";', 'export * from "%";', 'lazy(() => require("%"));', 'import("%");', 'require("%");'];
    const [result] = await eslint.lintText(ways.join("\n").replaceAll("%", module), { filePath });
    return result!.messages.map(({ line }) => line);
  }

  for (const [file, module] of FORBIDDEN) {
    it(`keep ${module} out of ${file}`, async () =>
      assert.deepEqual(await refusedLines(file, module), [1, 2, 3, 4, 5]));
  }
  for (const [file, module] of ALLOWED) {
    it(`let ${module} into ${file}, but for a bare require`, async () =>
      assert.deepEqual(await refusedLines(file, module), [5]));
  }

  it("are out of an example's reach", async () => {
    assert.deepEqual(await refusedLines("examples/shop/x.ts", "../../sdk"), [1, 2]);
    assert.deepEqual(await refusedLines("examples/shop/x.ts", "pulumi-aws-custom-resources/lifecycle"), []);
  });

  it("form no circle", async () => {
    const { metafile } = await build({
      absWorkingDir: CHECKOUT,
      entryPoints: ["sdk", "provider"].map((it) => `${it}/**/*.ts`),
      bundle: true,
      packages: "external",
      platform: "node",
      outdir: "unwritten",
      write: false,
      metafile: true,
      logLevel: "silent",
    });
    const checked = new Set<string>();
    const visit = (file: string, trail: string[]) => {
      assert.ok(!trail.includes(file), [...trail, file].join(" > "));
      if (checked.has(file)) return;
      const imports = metafile.inputs[file]?.imports.filter(({ kind }) => kind === "import-statement") ?? [];
      for (const { path } of imports) visit(path, [...trail, file]);
      checked.add(file);
    };
    for (const file of Object.keys(metafile.inputs)) visit(file, []);
    assert.ok(checked.has("provider/primitives/json.ts"));
  });
});
