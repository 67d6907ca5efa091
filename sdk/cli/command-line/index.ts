// What `dict` and `task` both do before their work begins.
import { parseArgs, type ParseArgsConfig } from "node:util";

type Options = NonNullable<ParseArgsConfig["options"]>;

interface Refusals {
  /** The message for an option that does not exist, given those that do. */
  unknownOption: (name: string, known: string[]) => string;
  usageError: (message: string) => Error;
}

export function parseOptions<Known extends Options>(
  args: string[],
  options: Known,
  { unknownOption, usageError }: Refusals,
): ReturnType<typeof parseArgs<{ args: string[]; options: Known; allowPositionals: true }>> {
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option" || Object.hasOwn(options, token.name)) continue;
    const known = Object.keys(options).map((name) => `--${name}`);
    throw usageError(unknownOption(token.rawName, known));
  }
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw usageError((error as Error).message);
  }
}

export function prepareOutput(): void {
  // On Node 20, the SDK would put eight lines about its own future releases before every result.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  // A reader such as `head` may leave before the output ends.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}
