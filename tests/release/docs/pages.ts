import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { CHECKOUT } from "../../support/checkout";

export interface Page {
  /** Relative to the checkout. */
  path: string;
  text: string;
}

const FENCE = /^( *)(`{3,})(\w*).*\n([^]*?)^\1\2$/gm;

export const PAGES: Page[] = readdirSync(CHECKOUT)
  .flatMap((name) => (name === "docs" ? readdirSync(join(CHECKOUT, name)).map((file) => `docs/${file}`) : name))
  .filter((path) => path.endsWith(".md"))
  .concat("examples/README.md")
  .map((path) => ({ path, text: readFileSync(join(CHECKOUT, path), "utf8") }));

export interface CodeBlock {
  language: string;
  /** That of its opening fence. */
  line: number;
  code: string;
}

export function blocksOf({ text }: Page): CodeBlock[] {
  return [...text.matchAll(FENCE)].map(({ index, 3: language = "", 4: code = "" }) => ({
    language,
    line: text.slice(0, index).split("\n").length,
    code,
  }));
}

export const pageAt = (path: string): Page => PAGES.find((page) => page.path === path)!;

export const proseOf = (text: string): string => text.replace(FENCE, "");
