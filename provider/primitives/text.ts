import { stripVTControlCharacters } from "node:util";

/** Text of this length or less occurs anywhere by chance. */
const SHORT = 3;

/** Who wrote a text. */
export type Author = "package" | "others";

/** The secrets that one operation knows of. */
export class Secrets {
  /** Longest first, so that a secret inside another leaves nothing of the longer one. */
  private texts: string[] = [];

  add(secret: string): string {
    const escaped = JSON.stringify(secret).slice(1, -1);
    // A log splits a secret of several lines, and its short lines, such as a lone brace, give nothing away.
    const lines = secret.split(/[\r\n]+/).filter((line) => line.trim().length > SHORT);
    const texts = new Set([...this.texts, secret, escaped, ...lines]);
    this.texts = [...texts].filter((text) => text.trim()).sort((a, b) => b.length - a.length);
    return secret;
  }

  /**
   * Safe to print. It masks twice, since a secret may hold an escape, or be split by one.
   *
   * A secret such as "1" is part of "exited with code 1" and "eu-west-1" by chance. So in a sentence that this package
   * wrote, a short secret is masked only where it stands as a value: in quotes, in a path, or after a colon.
   */
  redact(text: string, author: Author = "others"): string {
    return this.mask(printable(this.mask(text, author)), author);
  }

  private mask(text: string, author: Author): string {
    if (!this.texts.length) return text;
    const patterns = this.texts.map((secret) => {
      const pattern = secret.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
      return author === "package" && secret.length <= SHORT ? `(?<=["'\`/=]|: )${pattern}(?![\\w-])` : pattern;
    });
    return text.replace(new RegExp(`\\[secret\\]|${patterns.join("|")}`, "g"), "[secret]");
  }

  areIn(value: unknown): boolean {
    if (!this.texts.length || value === undefined) return false;
    const json = JSON.stringify(value);
    return this.texts.some((secret) => json.includes(secret));
  }
}

/** Text that only prints: no terminal escapes, Pulumi colour directives, control characters or broken surrogates. */
export function printable(text: string): string {
  return stripVTControlCharacters(text)
    .replace(/\r\n?/g, "\n")
    .replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "")
    .replace(/\p{Cs}/gu, "\ufffd")
    .replaceAll("<{%", "<{ %");
}

/** Cuts a text after a whole character, and says how much is left out. */
export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  const head = text.slice(0, length).replace(/\p{Cs}$/u, "");
  return `${head}… (${text.length - head.length} more characters)`;
}

export const upperFirst = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
export const lowerFirst = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);
export const camelCase = (name: string): string =>
  name.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
