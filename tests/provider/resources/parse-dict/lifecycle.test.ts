import assert from "node:assert/strict";
import fc from "fast-check";
import { localReads, numbered } from "../parameter-store/reads";

const SECURE = { type: "SecureString" } as const;

function clashing() {
  const reads = localReads();
  for (const name of ["/b", "/a", "/c"])
    reads.aws.ssm.put(name, JSON.stringify({ tag: name, same: 1, db: { [name]: 1 } }));
  return reads;
}

describe("ParseDict's lifecycle", () => {
  it("refuses a clash by default, and names the key and both parameters", async () => {
    await assert.rejects(clashing().dictionary.up({ names: "/b,/a" }), {
      message: 'The key "tag" has different values in /b and /a. Remove one, or set onConflict to "first" or "last".',
    });
  });

  for (const [onConflict, winner] of Object.entries({ first: "/b", last: "/c", alphabetical: "/a" })) {
    it(`lets ${winner} of /b, /a and /c win whole values with onConflict "${onConflict}"`, async () => {
      const { dictionary } = clashing();
      await dictionary.up({ names: "/b,/a,/c", onConflict });
      assert.deepEqual(dictionary.data.values, { tag: winner, same: "1", db: `{"${winner}":1}` });
    });
  }

  it("sees no change with keys when only another key has changed, in an up, a plan or a refresh", async () => {
    const { aws, dictionary } = localReads();
    const args = { path: "/p", keys: ["web"] };
    aws.ssm.put("/p/a", '{"web": "1", "other": "1"}');
    await dictionary.up(args);
    const stored = dictionary.state;
    aws.ssm.put("/p/a", '{"web": "1", "other": "2"}');
    aws.ssm.put("/p/b", '{"third": "1"}', SECURE);
    assert.deepEqual(await dictionary.preview(args), { change: "same", inputs: stored!.inputs });
    await dictionary.refresh();
    assert.deepEqual(dictionary.state, stored);

    aws.ssm.put("/p/a", '{"web": "2", "other": "2"}');
    await dictionary.refresh();
    assert.deepEqual([dictionary.data.values, dictionary.data.versions], [{ web: "2" }, { "/p/a": 3, "/p/b": 1 }]);
    aws.ssm.put("/p/a", '{"web": "2", "other": "3"}');
    assert.equal(await dictionary.up(args), "same");
    aws.ssm.put("/p/a", '{"web": "3", "other": "3"}');
    assert.equal(await dictionary.up(args), "update");
    assert.equal(dictionary.data.versions["/p/a"], 5);
  });

  it("keeps only the keys asked for, and minds no clash in the others", async () => {
    const { dictionary } = clashing();
    await dictionary.up({ names: "/a,/b", keys: ["same"] });
    assert.deepEqual(dictionary.data.values, { same: "1" });
  });

  it("refuses an absent key in keys, and suggests the nearest", async () => {
    await assert.rejects(clashing().dictionary.up({ names: "/a", keys: ["tags"] }), {
      message: 'keys: no parameter has the key "tags". Did you mean "tag"?',
    });
  });

  it("keeps a value secret that a plain parameter has too, in either order", async () => {
    const { aws, dictionary } = localReads();
    aws.ssm.put("/plain", '{"token": "x"}');
    aws.ssm.put("/secure", '{"token": "x"}', SECURE);
    for (const names of ["/plain,/secure", "/secure,/plain"]) {
      await dictionary.up({ names });
      assert.deepEqual([dictionary.data.values, dictionary.data.secretValues], [{}, { token: "x" }]);
    }
  });

  it("holds its values when the names are only spelt another way, and not when another arg changes", async () => {
    const { aws, dictionary } = clashing();
    await dictionary.up({ names: ["/a"], serial: "1" });
    aws.ssm.put("/a", '{"tag": "new"}');
    await dictionary.up({ names: " /a,,/a", serial: "1", onMissing: "error" });
    assert.equal(dictionary.data.values.tag, "/a");
    await dictionary.up({ names: ["/a"], serial: "1", keys: ["tag"] });
    assert.equal(dictionary.data.values.tag, "new");
  });

  it("quotes nothing of a SecureString in any error or warning", async () => {
    // Only the SecureStrings have Greek letters.
    const word = fc.string({ unit: fc.constantFrom(..."αβγδ"), minLength: 1, maxLength: 4 });
    const json = fc.dictionary(word, word, { minKeys: 1, maxKeys: 4 }).map((it) => JSON.stringify(it));
    const slip = fc.constantFrom(
      "",
      "",
      '"',
      "'",
      "”",
      "\\",
      "\n",
      "{",
      "]",
      ",",
      "\ufffd",
      "```",
      "/*",
      '"α":1,"α":1,',
    );
    const broken = fc
      .tuple(json, fc.nat(30), fc.nat(2), slip)
      .map(([text, at, cut, it]) => text.slice(0, at) + it + text.slice(at + cut));
    const args = fc.record({
      onConflict: fc.constantFrom("error", "alphabetical"),
      keys: fc.constantFrom(undefined, ["absent"]),
    });

    const { aws, dictionary } = localReads();
    const messages: string[] = [];
    const quotesNothing = fc.asyncProperty(fc.oneof(json, broken), json, args, async (first, second, rest) => {
      aws.ssm.put("/a", first, SECURE);
      aws.ssm.put("/b", second, SECURE);
      await dictionary.preview({ names: "/a,/b", ...rest }).catch((error: Error) => messages.push(error.message));
      messages.push(...dictionary.lines.splice(0));
      assert.doesNotMatch(messages.join(), /[α-δ]/);
    });
    await fc.assert(quotesNothing, { seed: 4, numRuns: 150 });
    for (const kind of [/not a JSON object/, /different values/, /no parameter has/])
      assert.match(messages.join(), kind);
  });

  it("stops reading a path at 10,000 parameters", async function () {
    this.timeout(120_000);
    const { aws, dictionary } = localReads();
    for (const name of numbered(10_050)) aws.ssm.put(name, "{}");
    await assert.rejects(dictionary.up({ path: "/p" }), /path: a dictionary holds at most 10,000 parameters/);
    assert.equal(aws.calls.length, 1001);
  });

  const BAD_ARGS: [object, string][] = [
    [{}, "Give names, a path or both."],
    [{ name: "/a" }, 'name: is not an argument. Did you mean "names"?'],
    [{ names: 7 }, "names: must be a list of strings, or one comma-separated string."],
    [{ names: ["/a", 7] }, "names: must be a list of strings, or one comma-separated string."],
    [{ names: "/a,b/c" }, 'names.1: "b/c" is not a parameter name: a name with slashes must start with one.'],
    [{ names: numbered(10_001) }, "names: a dictionary holds at most 10,000 parameters. Split it."],
    [{ path: "shop/*" }, 'path: must be a path such as "/shop/prod", of letters, digits and _ . - /'],
    [{ path: "" }, "path: must not be empty."],
    [{ names: "/a", keys: "tag" }, "keys: must be a list of strings."],
    [{ names: "/a", serial: true }, "serial: must be a string or a number."],
    [{ names: "/a", onMissing: "ignore" }, 'onMissing: must be one of "error", "skip".'],
  ];
  for (const [args, message] of BAD_ARGS) {
    it(`refuses ${JSON.stringify(args).slice(0, 40)} before any call`, async () => {
      const { aws, dictionary } = localReads();
      await assert.rejects(dictionary.up(args), { message });
      assert.deepEqual(aws.calls, []);
    });
  }
});
