import assert from "node:assert/strict";
import { BUILT_IN_TYPES } from "../../../provider/resources";
import { sharedTemplate } from "../../../provider/lambda/template/shared";
import { command } from "../../provider/lambda/template/command";

describe("the template command", () => {
  for (const type of BUILT_IN_TYPES) {
    it(`prints the provider's template for ${type}, in ASCII, with a fifth of 51,200 bytes to spare`, () => {
      const { status, stdout, stderr } = command("template", type);
      assert.deepEqual([status, stderr], [0, ""]);
      assert.equal(JSON.stringify(JSON.parse(stdout)), JSON.stringify(sharedTemplate(type)));
      assert.ok(stdout.length <= 40_960, `${stdout.length} bytes`);
      assert.match(stdout, /^[ -~\n]+$/);
    });
  }

  it("lists every type and parameter in --help", () => {
    const { status, stdout } = command("template", "--help");
    assert.equal(status, 0);
    assert.match(stdout, /ECSRunTask\n +ClusterArns .*\(default "\*"\)\n +PassRoleArns .*\(required\)/);
  });

  for (const [args, message] of [
    [[], /one type: SsmParseDict, GuGetSSMParameter/],
    [["template", "ParseDict"], /no type "ParseDict"\. Did you mean "SsmParseDict"\?/],
    [["template", "ECSRunTask", "--yaml"], /no option "yaml"/],
  ] as const) {
    it(`refuses [${args.join(" ")}] in two lines, and prints no template`, () => {
      const { status, stdout, stderr } = command(...args);
      assert.deepEqual([status, stdout, stderr.trim().split("\n").length], [2, "", 2]);
      assert.match(stderr, message);
    });
  }
});
