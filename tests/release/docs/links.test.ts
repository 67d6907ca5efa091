import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CHECKOUT } from "../../support/checkout";
import { anchorsOf, proseOf } from "../../support/markdown";
import { PAGES, type Page } from "./pages";

function brokenLinksOf({ path, text }: Page): string[] {
  const prose = proseOf(text).replace(/`[^`\n]*`/g, "code");
  const links = prose.match(/(?<=\]\(|^\[[^\]]+\]: )[^)\s]+/gm) ?? [];
  return links.filter((link) => {
    if (/^[a-z]+:/.test(link)) return false;
    const [file, anchor] = link.split("#");
    const target = join(CHECKOUT, dirname(path), file ?? "");
    if (!existsSync(target)) return true;
    return anchor !== undefined && !anchorsOf(file ? readFileSync(target, "utf8") : text).includes(anchor);
  });
}

describe("the manual's relative links", () => {
  it("count as broken when the file or the heading is missing", () => {
    const text = "## An `arg`, twice\n[a](../LICENSE) [b](#an-arg-twice) [c](gone.md) [d](#gone) `[e](code)`";
    assert.deepEqual(brokenLinksOf({ path: "tests/page.md", text }), ["gone.md", "#gone"]);
  });

  for (const page of PAGES) it(`all lead somewhere from ${page.path}`, () => assert.deepEqual(brokenLinksOf(page), []));
});
