import assert from "node:assert/strict";
import fc from "fast-check";
import { Dictionary } from "../../../../sdk/cli/dict/dictionary";

describe("an edit of a dictionary's text", () => {
  const edits: [rule: string, before: string, key: string, json: string | undefined, after: string][] = [
    ["replaces only the value", '{"a": 1.10, "b" : /* c */ 2 }', "b", '"3"', '{"a": 1.10, "b" : /* c */ "3" }'],
    ["leaves a nested key of that name", '{"x":{"a":1}}', "a", "2", '{"x":{"a":1},"a":2}'],
    ["adds to an empty object", "{}", "a", "1", '{"a": 1}'],
    ["adds after a comment in an empty object", "{ // none\n}", "a", "1", '{ // none\n  "a": 1\n}'],
    ["adds with the spaces of the last key", '{ "a": 1 }', "b", "2", '{ "a": 1, "b": 2 }'],
    [
      "keeps a BOM, CRLF and tabs",
      '\ufeff{\r\n\t"a": 1\r\n}\r\n',
      "b",
      "2",
      '\ufeff{\r\n\t"a": 1,\r\n\t"b": 2\r\n}\r\n',
    ],
    ["keeps a trailing comma", '{\n "a": 1,\n}', "b", "2", '{\n "a": 1,\n "b": 2,\n}'],
    ["leaves a comment on its line", '{\n "a": 1 // one\n}', "b", "2", '{\n "a": 1, // one\n "b": 2\n}'],
    ["escapes double braces", "{}", "{{k}}", '"{{{v}}}"', '{"{\\u007bk}}": "{\\u007b\\u007bv}}}"}'],
    ["removes a line", '{\r\n "a": 1,\r\n "b": 2\r\n}', "a", undefined, '{\r\n "b": 2\r\n}'],
    ["removes the last line and a comma", '{\n "a": 1, // one\n "b": 2\n}', "b", undefined, '{\n "a": 1 // one\n}'],
    ["removes a key and not its comment", '{\n "a": 1, // x\n "b": 2\n}', "a", undefined, '{\n // x\n "b": 2\n}'],
    ["removes from the middle of a line", '{"a": 1, "b": 2, "c": 3}', "b", undefined, '{"a": 1, "c": 3}'],
    ["removes from the end of a line", '{ "a": 1, "b": 2 }', "b", undefined, '{ "a": 1 }'],
    ["removes the only key", '{"a": 1,}', "a", undefined, "{}"],
  ];
  for (const [rule, before, key, json, after] of edits) {
    it(rule, () => assert.equal(new Dictionary("/a", before).with(key, json).text, after));
  }

  it("changes one key, and keeps the text of every other and every comment between them, in any layout", () => {
    const gap = fc
      .array(fc.constantFrom(" ", "\t", "\n", "\r\n", "\r", "/*#,}//*/", '//#,"}\n'), { maxLength: 3 })
      .map((parts) => parts.join(""));
    const key = fc.constantFrom("a", "b/c", "__proto__", "", '"', "//", "é");
    const value = fc.constantFrom("1.10", '"x,}"', '{"a": [1,],}', "null", "12345678901234567890");
    const members = fc.uniqueArray(fc.tuple(key, value, gap, gap), { selector: ([it]) => it, maxLength: 4 });
    const sources = ({ entries }: Dictionary) => new Map([...entries].map(([it, { source }]) => [it, source]));
    const edit = fc.tuple(key, fc.option(value, { nil: undefined, freq: 2 }));
    fc.assert(
      fc.property(members, fc.boolean(), gap, edit, (all, hasComma, end, [edited, json]) => {
        const body = all.map(([it, text, before, after]) => `${before}${JSON.stringify(it)}: ${text}${after}`).join();
        const before = new Dictionary("/a", `${end}{${body}${hasComma && body ? "," : ""}${end}}${end}`);
        const after = before.with(edited, json);
        const wanted = sources(before);
        if (json === undefined) wanted.delete(edited);
        else wanted.set(edited, json);
        assert.deepEqual([...sources(after)], [...wanted]);
        assert.equal(after.text.split("#").length, before.text.split("#").length);
      }),
      { seed: 1, numRuns: 3000 },
    );
  });
});
