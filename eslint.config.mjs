import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";

/** `no-restricted-imports` does not see a module that is loaded late, by `require` or `import()`. */
function lateLoading({ regex, message }) {
  const matches = `value=/${regex.replaceAll("/", "\\x2f")}/`;
  const selector = `CallExpression[callee.name=/require$/i][arguments.0.${matches}], ImportExpression[source.${matches}]`;
  return { selector, message };
}

const forbid = (...patterns) => ({
  "no-restricted-imports": ["error", { patterns }],
  "no-restricted-syntax": ["error", ...patterns.map(lateLoading)],
});
const sdk = { regex: "(^|/)sdk(/|$)|^pulumi-aws-custom-resources$", message: "provider/ never imports sdk/." };
const pulumi = { regex: "^@pulumi/", message: "Within provider/, only the local host may load Pulumi." };
const localHost = { regex: "/local-host(/|$)", message: "Only sdk/ imports the local host." };
const lambdaHost = { regex: "/lambda-host(/|$)", message: "A lifecycle knows neither host." };
const lifecycles = { regex: "/lifecycles/(?!built-ins$)", message: "A host knows no particular lifecycle." };

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["sdk/**", "provider/**"],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: "tsconfig.build.json" } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  { files: ["sdk/**"], rules: forbid({ regex: "^@aws-sdk/", message: "AWS calls belong in provider/." }) },
  { files: ["provider/**"], rules: forbid(sdk, pulumi, localHost) },
  { files: ["provider/lifecycles/**"], rules: forbid(sdk, pulumi, localHost, lambdaHost) },
  { files: ["provider/lambda-host/**"], rules: forbid(sdk, pulumi, localHost, lifecycles) },
  { files: ["provider/local-host/**"], rules: forbid(sdk, lifecycles) },
  {
    files: ["examples/**"],
    rules: forbid({ regex: "^(\\.\\./)+(sdk|provider|dist|tests)(/|$)", message: "Import the package by its name." }),
  },
);
