import { randomUUID } from "node:crypto";

export const SECRETS_MANAGER = "/aws/reference/secretsmanager/";

/** The most names that one GetParameters call takes. */
export const NAMES_PER_CALL = 10;

/** Names that a read and its neighbours need, comma-separated, to be fetched together. */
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

/** `foo` and `/foo` are one parameter. */
export const rooted = (name: string): string => (name.startsWith("/") ? name : `/${name}`);

export const isBelow = (name: string, path: string): boolean => name.startsWith(path.replace(/\/?$/, "/"));

/** Whether this is one of the parameters by which the writers of the `dict` command take turns. */
export const isLock = (name: string): boolean => /\.dict-locks\/\d+-\d+-\d+$/.test(name);

/** The parameter that any kind of name refers to, as a rooted name. */
export const parameterIn = (name: string): string => rooted(splitSelector(name).base.replace(/^arn:.*:parameter/, ""));

/** Why a name cannot be a parameter's. AWS's own message for these speaks of something else. */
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

/** The name itself, or with an identity, that of the parameter of one app in one stage. */
export function fullName({ parameter = "", stage, stack, app }: Partial<Record<string, string>>): string {
  return stage && stack && app ? `/${stage}/${stack}/${app}${rooted(parameter.trim())}` : parameter.trim();
}
