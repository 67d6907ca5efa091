import { filesIn, readFromCheckout } from "../../support/checkout";
import { FENCE } from "../../support/markdown";

export interface Page {
  /** Relative to the checkout. */
  path: string;
  text: string;
}

export const PAGES: Page[] = ["README.md", "CHANGELOG.md", ...filesIn(["docs", "examples"], ".md")].map((path) => ({
  path,
  text: readFromCheckout(path),
}));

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

/** The file that a sample is, if its first line is a comment such as `// index.ts`. */
export const fileNameOf = ({ code }: CodeBlock): string | undefined => /^\/\/ (\S+\.ts)\n/.exec(code)?.[1];

export const pageAt = (path: string): Page => PAGES.find((page) => page.path === path)!;

/** The sample on a page that is this file. */
export const sampleOf = (path: string, file: string): string =>
  blocksOf(pageAt(path)).find((it) => fileNameOf(it) === file)!.code;

/** The tutorial's web.ts, which the guides import. */
export const WEB_TS: string = sampleOf("docs/tutorial.md", "web.ts");
