import { homedir } from "node:os";
import { join } from "node:path";

export type Environment = Partial<Record<string, string>>;

/**
 * The environment that the AWS provider sees. Each of its `envVarMappings` copies a variable, if set, to another name.
 */
export function environmentOf(mappings: Record<string, string> = {}): Environment {
  const mapped = Object.entries(mappings).flatMap(([source, target]) =>
    source in process.env ? [[target, process.env[source]] as const] : [],
  );
  return { ...process.env, ...Object.fromEntries(mapped) };
}

/** To AWS's SDK for Go, an empty value is the same as none. */
export const withoutEmpty = (values: Environment): Environment =>
  Object.fromEntries(Object.entries(values).filter(([, value]) => value));

/** A path in the folder where AWS's tools keep their files. */
export const inAwsFolder = (env: Environment, ...parts: string[]): string => join(homeOf(env), ".aws", ...parts);

const homeOf = (env: Environment) => (process.platform === "win32" ? env.USERPROFILE : env.HOME) ?? homedir();

/** A path in the provider's settings may hold `$NAME` or `${NAME}`, and start with `~`. */
export const expandPath = (path: string, env: Environment): string =>
  path
    .replace(/\$(?:\{(\w+)\}|(\w+))/g, (_, braced?: string, bare?: string) => env[braced ?? bare ?? ""] ?? "")
    .replace(/^~(?=[/\\]|$)/, () => homeOf(env));
