import assert from "node:assert/strict";
import { ESLint } from "eslint";
import { CHECKOUT } from "../tools/checkout";

const FORBIDDEN = [
  ["provider/stack/x.ts", "../../sdk"],
  ["provider/local-host/x.ts", "../../sdk/job"],
  ["provider/local-host/x.ts", "pulumi-aws-custom-resources"],
  ["provider/local-host/x.ts", "../lifecycles/parse-dict/merge"],
  ["provider/index.ts", "./local-host"],
  ["provider/lifecycle/x.ts", "@pulumi/pulumi"],
  ["provider/lifecycles/parse-dict/x.ts", "@pulumi/aws"],
  ["provider/lifecycles/parse-dict/x.ts", "../../local-host/record"],
  ["provider/lifecycles/parse-dict/x.ts", "../../lambda-host/event"],
  ["provider/lambda-host/x.ts", "@pulumi/pulumi"],
  ["provider/lambda-host/x.ts", "../lifecycles/parse-dict/merge"],
  ["sdk/x.ts", "@aws-sdk/client-ssm"],
  ["examples/shop/x.ts", "../../sdk"],
  ["examples/recipes/one/x.ts", "../../../provider/lifecycle/json"],
] as const;

const ALLOWED = [
  ["sdk/x.ts", "../provider/local-host/stub"],
  ["provider/local-host/x.ts", "@pulumi/pulumi"],
  ["provider/local-host/x.ts", "../lifecycles/built-ins"],
  ["provider/lifecycles/parse-dict/x.ts", "@aws-sdk/client-ssm"],
  ["examples/shop/x.ts", "pulumi-aws-custom-resources/lifecycle"],
] as const;

describe("the lint rule for import directions", function () {
  this.timeout(120_000);
  const eslint = new ESLint({
    cwd: CHECKOUT,
    ruleFilter: ({ ruleId }) => ruleId.startsWith("no-restricted-"),
    overrideConfig: { languageOptions: { parserOptions: { project: false } } },
  });

  /** The lines of a file that are refused, when it loads a module in every way there is. */
  async function refusedLines(filePath: string, module: string): Promise<number[]> {
    const ways = [`import "${module}";`, `export * from "${module}";`, `require("${module}");`, `import("${module}");`];
    const [result] = await eslint.lintText(ways.join("\n"), { filePath });
    return result!.messages.map(({ line }) => line);
  }

  for (const [file, module] of FORBIDDEN) {
    it(`keeps ${module} out of ${file}`, async () => assert.deepEqual(await refusedLines(file, module), [1, 2, 3, 4]));
  }
  for (const [file, module] of ALLOWED) {
    it(`lets ${module} into ${file}`, async () => assert.deepEqual(await refusedLines(file, module), []));
  }
});
