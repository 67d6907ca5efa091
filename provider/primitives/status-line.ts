// One line of text on the terminal, below whatever another program draws there.
import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, writeSync } from "node:fs";
import { basename } from "node:path";

/** The other program may overwrite the line at any time. */
const REDRAW_MS = 200;

/** Saves the cursor and turns wrapping off, so that a text of any width leaves the cursor where it was. */
const BEGIN = "\x1b7\x1b[?7l\r";
/**
 * Erases the rest of the screen, and undoes `BEGIN`. The last text may be further down, if the other program's drawing
 * has become shorter, or is being redrawn just now.
 */
const END = "\x1b[J\x1b[?7h\x1b8";

const outputOf = (command: string, args: string[], input: number) =>
  execFileSync(command, args, { stdio: [input, "pipe", "ignore"], encoding: "utf8", timeout: 5000 });

/** Whether this process descends from the named program, and that program draws on the terminal. */
function isDrawnBy(program: string, terminal: number): boolean {
  // A program that draws puts the terminal in raw mode. With `tostop`, a write would suspend this process.
  const modes = outputOf("stty", ["-a"], terminal).split(/\s+/);
  if (!modes.includes("-opost") || !modes.includes("-tostop")) return false;
  const rows = outputOf("ps", ["-A", "-o", "pid=", "-o", "ppid=", "-o", "stat=", "-o", "comm="], terminal).split("\n");
  const processes = new Map(rows.map((row) => row.trim().split(/\s+/)).map(([id, ...rest]) => [id, rest]));
  for (let it = processes.get(String(process.ppid)); it; it = it[0] === "0" ? undefined : processes.get(it[0])) {
    const [, state = "", ...command] = it;
    // The plus sign marks the terminal's foreground.
    if (basename(command.join(" ")) === program) return state.includes("+");
  }
  return false;
}

/** Shows the newest text of several sources on the line that holds the cursor. */
export class StatusLine {
  private readonly texts = new Map<string, () => string>();
  private timer?: NodeJS.Timeout;

  private constructor(
    private readonly terminal: number,
    private readonly isAlive: () => boolean,
  ) {}

  /**
   * Undefined unless the program draws on this process's terminal, and so in CI, in a pipe and on Windows.
   *
   * @param isAlive Whether the program still runs. After that, the line belongs to the user's shell.
   */
  static below(program: string, isAlive: () => boolean): StatusLine | undefined {
    let terminal: number | undefined;
    try {
      terminal = openSync("/dev/tty", constants.O_RDWR);
      if (isDrawnBy(program, terminal)) return new StatusLine(terminal, isAlive);
    } catch {
      // There is no terminal, or no way to learn who draws on it.
    }
    if (terminal !== undefined) closeSync(terminal);
    return undefined;
  }

  /** `text` is called only if it is drawn, and must return no control characters but white space. */
  show(source: string, text: () => string): void {
    this.texts.delete(source);
    this.texts.set(source, text);
    this.timer ??= setInterval(() => this.draw(), REDRAW_MS).unref();
  }

  remove(source: string): void {
    if (!this.texts.delete(source)) return;
    this.draw();
    if (this.texts.size) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private draw(): void {
    const text = [...this.texts.values()].at(-1)?.() ?? "";
    try {
      // One write, so that it cannot be split by the other program's.
      if (this.isAlive()) writeSync(this.terminal, BEGIN + text.replace(/\s/g, " ").slice(0, 400) + END);
    } catch {
      // The terminal has been closed.
    }
  }
}
