// Follows a page of the manual as its reader would: writes its files, types its commands, and expects the lines it shows.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Subprocess } from "../../support/processes/subprocess";
import { scratchFolder } from "../../support/scratch-folder";
import { blocksOf, fileNameOf, type Page } from "./pages";

/** The line with which a page shows that the command is ended, once the lines above it have appeared. */
const KILL = "^C^C";

/** Blocks of `text` are only for reading, and `json` is a policy, which has its own test. Any other would go untested. */
const LANGUAGES = ["ts", "sh", "console", "text", "json"];

/** Matches the lines that the page shows, in their order, but for what "…" has cut. */
function patternOf(lines: string[]): RegExp {
  const escaped = lines.map((line) => line.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&"));
  return new RegExp(escaped.map((line) => `^${line.replaceAll("…", ".*")} *$`).join("[^]*?"), "m");
}

/** Pulumi lists the resources under "Diagnostics:" in no set order. The pages have them by name. */
function withSortedDiagnostics(output: string): string {
  const nameOf = (block: string) => /\((.*)\):/.exec(block)?.[1] ?? "";
  return output.replace(/(?<=^Diagnostics:\n)( .*\n|\n)+/gm, (blocks) =>
    blocks
      .split(/^(?= {2}\S)/m)
      .sort((a, b) => nameOf(a).localeCompare(nameOf(b)))
      .join(""),
  );
}

export interface TerminalOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** What the reader has pasted into the shell. */
  setUp: string;
  /** Called before each command, and returns what to type in its place. */
  intercept?: (command: string) => Promise<string> | string;
}

export class Terminal {
  /** Each command has a shell of its own. This script brings it to where the last one ended. */
  private readonly state = join(scratchFolder("terminal").path, "state.sh");

  /** The warnings that the pages tell their reader to expect. */
  private readonly expectedWarnings = ["using pulumi-resource-aws from $PATH"];

  constructor(private readonly options: TerminalOptions) {
    writeFileSync(this.state, `${options.setUp}\ncd ${options.cwd}\n`);
  }

  async follow(page: Page): Promise<void> {
    for (const block of blocksOf(page)) {
      const { language, code } = block;
      assert.ok(LANGUAGES.includes(language), `${page.path}:${block.line} has a block of ${language}.`);
      if (language === "ts") writeFileSync(join(this.folder(), fileNameOf(block)!), code);
      // A line that ends in & runs beside the next.
      if (language === "sh") for (const command of code.trimEnd().split(/(?<!&)\n/)) await this.type(command);
      if (language !== "console") continue;
      for (const step of code.split(/^\$ /m).filter(Boolean)) {
        const [command = "", ...shown] = step.trimEnd().split("\n");
        await this.type(command, shown);
      }
    }
  }

  private folder(): string {
    return readFileSync(this.state, "utf8").split("\ncd ").at(-1)!.trimEnd();
  }

  private async type(written: string, shown: string[] = []): Promise<void> {
    const command = (await this.options.intercept?.(written)) ?? written;
    const saveState = `trap '{ export -p; echo "cd $PWD"; } > ${this.state}' EXIT`;
    const shell = new Subprocess("sh", ["-c", [`. ${this.state}`, saveState, command].join("\n")], this.options);
    if (shown.at(-1) === KILL) {
      await shell.waitFor(patternOf(shown.slice(0, -1)));
      await shell.kill();
      this.expectedWarnings.push("pending operations");
      return;
    }
    const { code, output } = await shell.result;
    assert.equal(code !== 0, shown.join().includes("error:"), `${command}\n${output}`);
    assert.match(withSortedDiagnostics(output), patternOf(shown));
    const isExpected = (warning: string) => this.expectedWarnings.some((it) => warning.includes(it));
    const warnings = output.match(/warning: .*/g)?.filter((it) => !isExpected(it));
    assert.deepEqual(warnings ?? [], []);
  }
}
