import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { DEFAULT_REGION, NO_REAL_ACCOUNT } from "./aws-isolation";
import { pythonTool } from "./install/python-tools";
import { Subprocess } from "./processes/subprocess";
import { scratchFolder } from "./scratch-folder";

interface Finding {
  Filename: string;
  Rule: { Id: string };
  Location: { Path: (string | number)[] | null };
  Message: string;
}

/**
 * cfn-lint's errors and warnings, one line each, for templates by name (objects, or JSON or YAML text).
 * It takes several at once because most of its time goes into starting.
 */
export async function cfnLint(templates: Record<string, string | object>, ...args: string[]): Promise<string[]> {
  const { python, script } = await pythonTool("cfn-lint");
  const names = Object.keys(templates);
  const folder = scratchFolder("cfn-lint");
  try {
    const files = Object.values(templates).map((template, index) => {
      writeFileSync(
        join(folder.path, `${index}.template`),
        typeof template === "string" ? template : JSON.stringify(template),
      );
      return `${index}.template`;
    });
    const options = ["--format", "json", "--regions", DEFAULT_REGION, ...args];
    const { stdout, output } = await new Subprocess(python, [script, ...options, "--", ...files], {
      cwd: folder.path,
      env: { HOME: folder.path, ...NO_REAL_ACCOUNT },
    }).result;
    if (!stdout.startsWith("[")) throw new Error(`cfn-lint failed:\n${output}`);
    return (JSON.parse(stdout) as Finding[]).map(
      ({ Filename, Rule, Location, Message }) =>
        `${names[parseInt(Filename)] ?? Filename}: ${Rule.Id} at ${Location.Path?.join("/") ?? "top"}: ${Message}`,
    );
  } finally {
    folder.remove();
  }
}
