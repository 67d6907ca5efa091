import assert from "node:assert/strict";
import fc from "fast-check";
import { childrenOf } from "../../../../provider/resources/parse-dict/json-text";
import { parseDictionary } from "../../../../provider/resources/parse-dict/parse";

const valuesOf = (text: string) => [...parseDictionary("/p", text)].map(([key, value]) => [key, value.text]);
const nested = (depth: number) => `{"a":${"[".repeat(depth - 1)}${"]".repeat(depth - 1)}}`;

/** A text, and its values. */
const READ: Record<string, [string, Record<string, string>]> = {
  "image tags": [
    '{"shop/web":"bookworm-1.4.2","shop/nginx":"1.27.0"}',
    { "shop/web": "bookworm-1.4.2", "shop/nginx": "1.27.0" },
  ],
  "a BOM, CRLF and indentation": ['\ufeff{\r\n  "shop/web": "7"\r\n}\r\n', { "shop/web": "7" }],
  "numbers as they are written": [
    '{"a":1.10,"b":1658150132991000001,"c":1e3}',
    { a: "1.10", b: "1658150132991000001", c: "1e3" },
  ],
  "other values as compact JSON": [
    '{"on":true,"none":null,"empty":"","db":{"port": 5432, "v": 2.0},"l":[1, "é"]}',
    { on: "true", none: "null", empty: "", db: '{"port":5432,"v":2.0}', l: '[1,"é"]' },
  ],
  "keys that objects inherit": ['{"__proto__":"p","constructor":"c"}', { ["__proto__"]: "p", constructor: "c" }],
  "curly quotes inside a string": ['{"motto":"“ship it”"}', { motto: "“ship it”" }],
  "no keys": ["{}", {}],
  "trailing commas": ['{"a":"1",\n"b":[2,],\n}', { a: "1", b: "[2]" }],
  comments: ['{\n// pinned\n"a":"http://x", "b":[1 /* [ */]}', { a: "http://x", b: "[1]" }],
  "escapes for other letters": ['{"\\u00e9":"\\ud83d\\ude00"}', { é: "😀" }],
  "one key in two objects": ['{"a":{"a":1},"b":{"a":2}}', { a: '{"a":1}', b: '{"a":2}' }],
  "64 levels": [nested(64), { a: nested(64).slice(5, -1) }],
};

/** A text, and the cause and place that its message must give. */
const REFUSED: [string, string][] = [
  ['{“shop/web”:”1.4.2"}', "curly quotes at line 1, column 2"],
  ['{"a":"1”}', "curly quotes at line 1, column 8"],
  ['{"a":"1”, "b":"2"}', "curly quotes at line 1, column 8"],
  ["{'shop/web': '1.4.2'}", "single quotes at line 1, column 2"],
  ["{shop/web:1.4.2}", "missing quotes at line 1, column 2"],
  ['{\r\n"😀": latest}', "missing quotes at line 2, column 6"],
  [`'{"a":"1"}'`, "quotes around the whole object at line 1, column 1"],
  ['```json\n{"a":"1"}\n```', "a code fence at line 1, column 1"],
  ['{"a":"Zo\ufffd"}', "a wrong encoding at line 1, column 9"],
  ['{\0"\0a\0"\0', "a wrong encoding at line 1, column 2"],
  ['ï»¿{"a":"1"}', "a wrong encoding at line 1, column 1"],
  ['{"a":"\\ud83d"}', "a wrong encoding at line 1, column 6"],
  ['{"a":"1","a":"2"}', "a key that is written twice at line 1, column 10"],
  ['{"a":[{"b":1,\n"\\u0062":1}]}', "a key that is written twice at line 2, column 1"],
  ['"{\\"a\\":\\"1\\"}"', "JSON that was encoded twice at line 1, column 1"],
  ['{\\"a\\":\\"1\\"}', "JSON that was encoded twice at line 1, column 2"],
  ['{\\n"a":"1"}', "a line break or a tab that is written with a backslash at line 1, column 2"],
  ['["a","b"]', "a top-level value that is not an object at line 1, column 1"],
  ["v1.4.2", "a top-level value that is not an object at line 1, column 1"],
  ["web: 1.4.2", "a top-level value that is not an object at line 1, column 1"],
  ["", "a top-level value that is not an object at line 1, column 1"],
  ['{"a":"1","b":"2', "a string that does not end on its line at line 1, column 14"],
  ['{"a":"1"', "an unexpected end at line 1, column 9"],
  ['{"a":"C:\\data"}', "a bad escape or a raw tab in a string at line 1, column 6"],
  ['{"a":NaN}', "a word that JSON does not have at line 1, column 6"],
  ['{"a":True}', "a word that JSON does not have at line 1, column 6"],
  ['{\u00a0"a":1}', "an invisible character, such as a no-break space at line 1, column 2"],
  ['{"a"："1"}', "full-width punctuation at line 1, column 5"],
  ['# tags\n{"a":1}', "a comment that starts with # at line 1, column 1"],
  ['{"a":1 /* old}', "a comment that does not end at line 1, column 8"],
  ['TAGS={"a":1}', "text outside the object at line 1, column 1"],
  ['{"a":1}\n{"b":2}', "text outside the object at line 2, column 1"],
  ['{"a":"1"\n"b":"2"}', "a missing or extra comma, colon, quote or bracket at line 2, column 1"],
  [nested(65), "nesting past the limit of 64 levels at line 1, column 69"],
  [`{"a":${"[},".repeat(20_000)}`, "a missing or extra comma, colon, quote or bracket at line 1, column 7"],
];

/** Any JSON, as loose text and as the compact text that it should become. */
const { members } = fc.letrec<{ value: [string, string]; members: [string, [string, string]][] }>((tie) => ({
  members: fc.uniqueArray(
    fc.tuple(fc.oneof(anyString(), fc.constantFrom("__proto__", "constructor", "", "0")), tie("value")),
    { selector: ([key]) => key, maxLength: 5 },
  ),
  value: fc.oneof(
    { maxDepth: 3 },
    fc
      .oneof(
        anyString().map((text) => JSON.stringify(text)),
        fc.stringMatching(/^-?(0|[1-9]\d{0,25})(\.\d{1,5})?([eE][+-]?\d{1,3})?$/),
        fc.constantFrom("true", "false", "null"),
      )
      .map((text): [string, string] => [text, text]),
    fc
      .array(tie("value"), { maxLength: 3 })
      .map((items): [string, string] => [
        `[ ${items.map(([loose]) => loose).join(" ,\t")} ]`,
        `[${items.map(([, compact]) => compact).join()}]`,
      ]),
    tie("members").map(objectOf),
  ),
}));

function anyString() {
  return fc
    .string({ unit: fc.oneof(fc.string({ unit: "binary", maxLength: 1 }), fc.constantFrom(...'"\\/*{[”\n')) })
    .filter((text) => !text.includes("\ufffd"));
}

function objectOf(entries: [string, [string, string]][]): [string, string] {
  return [
    `{\r\n${entries.map(([key, [loose]]) => `${JSON.stringify(key)} : ${loose}, // note\n`).join("")}}`,
    `{${entries.map(([key, [, compact]]) => `${JSON.stringify(key)}:${compact}`).join()}}`,
  ];
}

describe("a dictionary's JSON", () => {
  for (const [kind, [text, values]] of Object.entries(READ)) {
    it(`may have ${kind}`, () => assert.deepEqual(valuesOf(text), Object.entries(values)));
  }

  for (const [text, cause] of REFUSED) {
    it(`is refused for ${cause}: ${JSON.stringify(text.slice(0, 24))}`, () => {
      assert.throws(() => valuesOf(text), { message: new RegExp(`^/p is not a JSON object: ${cause}\\. \\S.*\\.$`) });
    });
  }

  it("keeps every string and the text of every number, at any depth", () => {
    const survives = fc.property(members, (entries) => {
      const [loose, compact] = objectOf(entries);
      const expected = entries.map(([key, [, text]]) => [key, text.startsWith('"') ? JSON.parse(text) : text]);
      assert.deepEqual(valuesOf(loose), expected);
      const inner = childrenOf(parseDictionary("/p", `{"outer": ${loose}}`).get("outer")!);
      assert.deepEqual(
        [...inner].map(([key, { text }]) => [key, text]),
        expected,
      );
      assert.deepEqual(valuesOf(`{"outer": ${loose}}`), [["outer", compact]]);
    });
    fc.assert(survives, { seed: 4, numRuns: 300 });
  });

  // Were a pattern to backtrack without bound, this would never end.
  it("is refused however long a run of awkward characters it ends in", () => {
    for (const unit of ["\\\\", '\\"', "” ", " ", "a", "\\u00", "/*", "“:"]) {
      for (const start of ['{"a":"', '{"a":"”', '{"a":', "'"]) {
        assert.throws(() => valuesOf(start + unit.repeat(16_000)), /is not a JSON object/);
      }
    }
  });
});
