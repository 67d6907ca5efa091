import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";
import { imports } from "./tests/support/lint/imports.mjs";

export default defineConfig(
  { ignores: ["dist"] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { rules: { "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }] } },
  { files: ["**/*.cjs"], rules: { "@typescript-eslint/no-require-imports": "off" } },
  {
    files: ["{sdk,provider}/**/*.ts"],
    extends: [ts.configs.strictTypeChecked],
    plugins: { layout: { rules: { imports } } },
    languageOptions: { parserOptions: { project: "tsconfig.build.json" } },
    rules: {
      "layout/imports": "error",
      // The rule above refuses `require` anywhere but in `lazy`.
      "@typescript-eslint/no-require-imports": "off",
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
      "@typescript-eslint/no-unused-vars": ["error", { ignoreRestSiblings: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
    },
  },
  {
    files: ["examples/**/*.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        {
          patterns: [
            { regex: "^(\\.\\./)+(sdk|provider|dist|tests)(/|$)", message: "Import the package by its name." },
          ],
        },
      ],
    },
  },
);
