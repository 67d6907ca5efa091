import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../tools/checkout";

export interface Page {
  /** Relative to the checkout. */
  path: string;
  text: string;
}

const FENCE = /^( *)(`{3,})(\w*).*\n([^]*?)^\1\2$/gm;

export const PAGES: Page[] = readdirSync(CHECKOUT)
  .flatMap((name) => (name === "docs" ? readdirSync(join(CHECKOUT, name)).map((file) => `docs/${file}`) : name))
  .filter((path) => path.endsWith(".md"))
  .map((path) => ({ path, text: readFileSync(join(CHECKOUT, path), "utf8") }));

/** The TypeScript blocks of a page, each with the line of its opening fence. */
export function samplesOf({ text }: Page): { line: number; code: string }[] {
  return [...text.matchAll(FENCE)]
    .filter(([, , , language]) => language === "ts" || language === "typescript")
    .map(({ index, 4: code = "" }) => ({ line: text.slice(0, index).split("\n").length, code }));
}

export const proseOf = (text: string): string => text.replace(FENCE, "");
