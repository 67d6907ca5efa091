import { Terminal } from "@xterm/headless";
import { executablesOnPath } from "../executables";
import { Subprocess, type SubprocessOptions } from "./subprocess";

const ROWS = 40;

/** Runs a command in a pseudo-terminal of the given size, and passes on what it writes there. Node has no such call. */
const IN_PSEUDO_TERMINAL = `
import fcntl, os, pty, struct, sys, termios
rows, columns, *command = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0:
    fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", int(rows), int(columns), 0, 0))
    os.execv(command[0], command)
try:
    while data := os.read(terminal, 65536):
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()
except OSError:
    pass
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
`;

/** A command as a person sees it: in a pseudo-terminal, through a terminal emulator. */
export class Screen {
  readonly process: Subprocess;
  private readonly terminal: Terminal;

  constructor(columns: number, command: string[], { cwd, env }: SubprocessOptions) {
    this.terminal = new Terminal({ cols: columns, rows: ROWS, allowProposedApi: true });
    this.process = new Subprocess(
      executablesOnPath("python3")[0] ?? "python3",
      ["-c", IN_PSEUDO_TERMINAL, String(ROWS), String(columns), ...command],
      {
        cwd,
        env: { ...env, TERM: "xterm-256color" },
        onOutput: (text) => this.terminal.write(text),
      },
    );
  }

  /** The screen's rows, after those that have scrolled away. */
  async read(): Promise<string> {
    await new Promise<void>((resolve) => this.terminal.write("", resolve));
    const { active } = this.terminal.buffer;
    const rows = Array.from({ length: active.length }, (_, at) => active.getLine(at)?.translateToString().trimEnd());
    return rows.join("\n").trimEnd();
  }

  /** Resolves with the screen once it shows this, and rejects if it does not within a minute. */
  async shows(expected: RegExp): Promise<string> {
    for (let looks = 0; ; looks++) {
      const screen = await this.read();
      if (expected.test(screen)) return screen;
      if (!this.process.running || looks > 600) throw new Error(`The screen does not show ${expected}:\n${screen}`);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }
}
