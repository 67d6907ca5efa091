import assert from "node:assert/strict";
import ts from "typescript";
import { filesIn, readFromCheckout } from "../support/checkout";

/** As a word of its own, and not as part of a name such as `local-host` or `migrate-nonce`. */
const INTERNAL_WORD = /(?<![\w./:-])(job|nonce|host)s?(?![\w/-])/i;

/** The text of a literal, with `…` in place of each expression. */
function textOf(node: ts.Node): string | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (!ts.isTemplateExpression(node)) return undefined;
  return [node.head, ...node.templateSpans.map((span) => span.literal)].map(({ text }) => text).join("…");
}

/** Each literal that has an internal word, as `file:line: text`. One without a space is a name, and not a sentence. */
function findInternalWords(file: string, source: string): string[] {
  const root = ts.createSourceFile(file, source, ts.ScriptTarget.Latest);
  const found: string[] = [];
  function visit(node: ts.Node): void {
    const text = textOf(node);
    if (text?.includes(" ") && INTERNAL_WORD.test(text)) {
      found.push(`${file}:${root.getLineAndCharacterOfPosition(node.getStart(root)).line + 1}: ${text}`);
    }
    ts.forEachChild(node, visit);
  }
  visit(root);
  return found;
}

describe("a message", () => {
  it('never says "job", "nonce" or "host", which only the source explains', () => {
    const files = filesIn(["sdk", "provider"], ".ts");
    assert.ok(files.length > 100, `Only ${files.length} files were found.`);
    const found = files.flatMap((file) => findInternalWords(file, readFromCheckout(file)));
    assert.deepEqual(found, []);
  });

  it("is caught with such a word in a string, a template, or a template's expression", () => {
    const source = [
      'throw new Error("The job has failed.");',
      "warn(`${name} has no nonce, since ${reason}`);",
      'warn(`Skipped: ${isLocal ? "Hosts differ." : ""}`);',
    ].join("\n");
    assert.deepEqual(findInternalWords("a.ts", source), [
      "a.ts:1: The job has failed.",
      "a.ts:2: … has no nonce, since …",
      "a.ts:3: Hosts differ.",
    ]);
  });

  it("is not confused with a comment, an identifier or a name", () => {
    const source = [
      "// The job has a nonce.",
      'const keys = ["nonce", `Cannot reach ${host}.`];',
      'const advice = "Install pulumi-aws-custom-resources/local-host, and delete migrate-nonce.";',
    ].join("\n");
    assert.deepEqual(findInternalWords("a.ts", source), []);
  });
});
