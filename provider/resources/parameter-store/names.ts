import { randomUUID } from "node:crypto";

export const SECRETS_MANAGER = "/aws/reference/secretsmanager/";

/** The most names that one GetParameters call takes. */
export const NAMES_PER_CALL = 10;

/** The comma-separated names that several reads need, so that they can be fetched together. */
export interface Batch {
  id: string;
  names: string;
}

export const batchOfNames = (names: string[]): Batch => ({ id: randomUUID(), names: names.join() });

/** What a read is told about the rest of the deployment. */
export interface ReadHints {
  batch?: Batch;
  /** Other reads are under way at the same time, and may share a call. */
  concurrent?: boolean;
  /** The versions that the deployment has just written, by name. */
  written?: Record<string, number>;
}

/** A list, or a comma-separated string, without spaces, empty entries and repeats. */
export function splitNames(names: string | string[]): string[] {
  const all = [names].flat().flatMap((entry) => entry.split(","));
  return [...new Set(all.map((name) => name.trim()).filter(Boolean))];
}

/** Takes `name:2` and `name:label` apart. The selector keeps its colon, as in AWS's replies. */
export function splitSelector(name: string): { base: string; selector: string } {
  const [, base = name, selector = ""] = /^((?:arn:(?:[^:]*:){4})?[^:]*)(:[^:]*)?$/.exec(name) ?? [];
  return { base, selector };
}

/** Adds a leading slash if there is none, since `foo` and `/foo` are the same parameter. */
export const withLeadingSlash = (name: string): string => (name.startsWith("/") ? name : `/${name}`);

export const isBelow = (name: string, path: string): boolean => name.startsWith(path.replace(/\/?$/, "/"));

/** Whether this is one of the parameters that the `dict` command uses as locks. */
export const isLock = (name: string): boolean => /\.dict-locks\/\d+-\d+-\d+$/.test(name);

/** The name of the parameter that a name, an ARN or `name:version` refers to, with a leading slash. */
export const parameterIn = (name: string): string =>
  withLeadingSlash(splitSelector(name).base.replace(/^arn:.*:parameter/, ""));

/** Says why a name is not valid, or returns undefined. AWS's own message for these mistakes is misleading. */
export function problemInName(name: string): string | undefined {
  const { base, selector } = splitSelector(name);
  const bare = base.replace(/^arn:[\w-]+:ssm:[\w-]+:\d*:parameter(?=\/)/, "");
  const problem = (cause: string) => `${JSON.stringify(name)} is not a parameter name: ${cause}.`;
  if (name.length > 2048) return "a parameter name has at most 2,048 characters.";
  if (!name) return "must not be empty.";
  if (/\s/.test(name)) return problem("remove the space");
  if (name.startsWith(SECRETS_MANAGER)) return undefined;
  if (bare.startsWith("arn:")) return problem("an ARN looks like arn:aws:ssm:<region>:<account>:parameter/<name>");
  if (!/^[\w./-]+$/.test(bare)) return problem("use only letters, digits and _ . - /");
  if (/\/(\/|$)/.test(bare)) return problem("remove the extra slash");
  if (bare.includes("/") && !bare.startsWith("/")) return problem("a name with slashes must start with one");
  if (selector && !/^:[\w.-]+$/.test(selector)) return problem("a version or a label must follow the colon");
  return undefined;
}

/** Returns `/<stage>/<stack>/<app>/<parameter>` if all three are given, and otherwise just the parameter's name. */
export function fullName({ parameter = "", stage, stack, app }: Partial<Record<string, string>>): string {
  return stage && stack && app ? `/${stage}/${stack}/${app}${withLeadingSlash(parameter.trim())}` : parameter.trim();
}
