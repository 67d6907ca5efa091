import { stripVTControlCharacters } from "node:util";

/** A secret of this length or less is likely to occur in any text by chance. */
const SHORT_SECRET_LENGTH = 3;

/** Who wrote a text. */
export type Author = "package" | "others";

/** The secrets that one operation knows of. */
export class Secrets {
  /** The longest comes first, so that a secret that contains another one is masked whole. */
  private texts: string[] = [];

  add(secret: string): string {
    const escaped = JSON.stringify(secret).slice(1, -1);
    // A log prints a multi-line secret line by line, so each line is masked too. A short line, such as a lone brace,
    // gives nothing away.
    const lines = secret.split(/[\r\n]+/).filter((line) => line.trim().length > SHORT_SECRET_LENGTH);
    const texts = new Set([...this.texts, secret, escaped, ...lines]);
    this.texts = [...texts].filter((text) => text.trim()).sort((a, b) => b.length - a.length);
    return secret;
  }

  /**
   * Masks the secrets and removes terminal escapes. It masks both before and after removing the escapes, since a secret
   * may contain an escape, or be split by one.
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
      return author === "package" && secret.length <= SHORT_SECRET_LENGTH
        ? `(?<=["'\`/=]|: )${pattern}(?![\\w-])`
        : pattern;
    });
    return text.replace(new RegExp(`\\[secret\\]|${patterns.join("|")}`, "g"), "[secret]");
  }

  areIn(value: unknown): boolean {
    if (!this.texts.length || value === undefined) return false;
    const json = JSON.stringify(value);
    return this.texts.some((secret) => json.includes(secret));
  }
}

/** Removes terminal escapes, Pulumi's colour directives, control characters and broken surrogates from a text. */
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
