// Turns a GitHub Actions workflow of "Deploy from CI" into the commands that one run of it would type.
import { runInNewContext } from "node:vm";
import { parse } from "yaml";
import { blocksOf, pageAt, type Page } from "./pages";

interface Job {
  env: Record<string, string>;
  steps: { run?: string; if?: string }[];
}

/** What the project of a test has no need of. */
const PREPARATIONS = /(npm ci|\.\/build-and-push\.sh "\$TAG")( && )?/;

export const pageOfCommands = (commands: string[]): Page => ({
  path: "commands",
  text: ["```sh", ...commands, "```"].join("\n"),
});

/** The guide's expressions are JavaScript too, once each name has been replaced with its value. */
function evaluate(expression: string, context: Record<string, string>): unknown {
  const code = expression.replace(/\w+(\.\w+)+/g, (name) => JSON.stringify(context[name] ?? ""));
  return runInNewContext(code, { cancelled: () => false });
}

/** @param context The values of names such as `github.sha`. Any other name is empty. */
export function workflowRun(file: string, context: Record<string, string>): Page {
  const blocks = blocksOf(pageAt("docs/guides/deploy-from-ci.md"));
  const workflow = parse(blocks.find(({ code }) => code.startsWith(`# .github/workflows/${file}\n`))!.code);
  const { env, steps } = Object.values<Job>(workflow.jobs)[0]!;
  const variables = Object.entries(env).map(([name, text]) => ({
    name,
    value: text.replace(/\$\{\{(.*?)\}\}/g, (_, it: string) => String(evaluate(it, context))),
  }));
  const inSteps = { ...context, ...Object.fromEntries(variables.map(({ name, value }) => [`env.${name}`, value])) };
  return pageOfCommands([
    `export ${variables.map(({ name, value }) => `${name}='${value}'`).join(" ")}`,
    ...steps.flatMap((step) => (evaluate(step.if ?? "true", inSteps) && step.run?.replace(PREPARATIONS, "")) || []),
    `unset ${Object.keys(env).join(" ")}`,
  ]);
}
