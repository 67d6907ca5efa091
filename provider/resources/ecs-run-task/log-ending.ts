// Reads the end of a failed task's log: whether the cause has arrived, and which lines go into the message.
import type { LogLine } from "./log-stream";

/** A log level, the start of an exception's message, or a tool's or a shell's word for giving up. */
const ERROR_LINE = /\b(error|fatal|aborted|panicked)\b|(error|exception|panic|failed): |not found$/i;
/** In most languages, a frame of a stack trace is indented or numbered, and names a file and a line. */
const FRAME = /^(\s|#\d).*\.[a-z]+(\(|:|.{1,3}line )\d/;
/** Python gives the cause last, so more is to come after a frame or a heading of a traceback. */
const TRACEBACK_GOES_ON = /^ |(last\)|exception|occurred):$/;
/** A process may take this long to exit after it has reported its failure. */
const EXIT_AFTER_ERROR_MS = 2000;
const EXIT_AFTER_TRACE_MS = 5000;

/**
 * CloudWatch Logs never says that a log is complete. The best sign is that its last second reports a failure, and that
 * the command ended soon after.
 */
export function endsInCause(lines: LogLine[], endedAt: number): boolean {
  if (TRACEBACK_GOES_ON.test(lines.findLast(({ text }) => /^\S|^ {2}File /.test(text))?.text ?? "")) return false;
  return lines.some(
    ({ text, timestamp }) =>
      timestamp > (lines.at(-1)?.timestamp ?? 0) - 1000 &&
      ((FRAME.test(text) && timestamp > endedAt - EXIT_AFTER_TRACE_MS) ||
        (ERROR_LINE.test(text) && timestamp > endedAt - EXIT_AFTER_ERROR_MS)),
  );
}

/** How many lines of a log go into a failure's message. */
const FIRST_OF_BURST = 5;
const LAST_OF_LOG = 20;
/** Lines that are closer together than this were written at once. */
const BURST_GAP_MS = 100;

/**
 * The last lines of a log. If they end a long burst of lines, such as a stack trace, this includes its first lines too.
 */
export function excerptOf(lines: LogLine[]): string[] {
  const start = lines.findLastIndex(
    (line, at) => line.timestamp - (lines[at - 1]?.timestamp ?? -Infinity) >= BURST_GAP_MS,
  );
  const texts = lines.map(({ text }) => text);
  const leftOut = lines.length - start - FIRST_OF_BURST - LAST_OF_LOG;
  if (leftOut <= 1) return texts.slice(-Math.max(LAST_OF_LOG, lines.length - start));
  return [...texts.slice(start, start + FIRST_OF_BURST), `… ${leftOut} lines left out …`, ...texts.slice(-LAST_OF_LOG)];
}
