// Compiles a user's lifecycle and its imports to one script, which runs locally or in a function.
import { SourceMap, type SourceMapPayload } from "node:module";
import { build, type BuildFailure, type BuildOptions, type Plugin } from "esbuild";

const refusePulumiImports: Plugin = {
  name: "without-pulumi",
  setup(builder) {
    const text =
      'A lifecycle runs outside the program, and cannot load Pulumi. Keep it in a file of its own, which imports "pulumi-aws-custom-resources/lifecycle".';
    builder.onResolve({ filter: /^(@pulumi\/|pulumi-aws-custom-resources$)/ }, () => ({ errors: [{ text }] }));
  },
};

const withDefaults = ({ plugins = [], ...options }: BuildOptions): BuildOptions => ({
  bundle: true,
  platform: "node",
  format: "cjs",
  target: "node20",
  logLevel: "silent",
  ...options,
  plugins: [refusePulumiImports, ...plugins],
});

/** Compiles a lifecycle's file and its imports to CommonJS text. */
export async function compile(options: BuildOptions): Promise<string> {
  const { outputFiles } = await build({ ...withDefaults(options), write: false }).catch((failure: unknown) => {
    const first = (failure as Partial<BuildFailure>).errors?.[0];
    const where = first?.location ? `${first.location.file}:${first.location.line}` : "the lifecycle";
    throw first ? new Error(`Cannot compile ${where}: ${first.text}`) : failure;
  });
  return outputFiles.map(({ text }) => text).join("");
}

/**
 * A message in which each position in a compiled text is replaced by its file and line. The source map is made only
 * now, by compiling once more, since a function's template has no room for one.
 *
 * @param name What stack traces call that text.
 */
export async function withSourcePositions(message: string, name: string, options: BuildOptions): Promise<string> {
  if (!message.includes(`${name}:`)) return message;
  const built = await build({ ...withDefaults(options), outfile: name, sourcemap: "external", write: false }).catch(
    () => undefined,
  );
  const text = built?.outputFiles.find(({ path }) => path.endsWith(".map"))?.text;
  if (!text) return message;
  const map = new SourceMap(JSON.parse(text) as SourceMapPayload);
  return message.replace(new RegExp(`${name}:(\\d+):(\\d+)`, "g"), (position, line: string, column: string) => {
    const entry = map.findEntry(Number(line) - 1, Number(column) - 1);
    return "originalSource" in entry ? `${entry.originalSource}:${entry.originalLine + 1}` : position;
  });
}
