import assert from "node:assert/strict";
import { BUILT_IN_TYPES } from "../../../provider/resources";
import { builtInCode } from "../../../provider/lambda/template/function";
import { sharedTemplate } from "../../../provider/lambda/template/shared";
import { command } from "../../provider/lambda/template/command";

describe("the template command", () => {
  for (const type of BUILT_IN_TYPES) {
    it(`prints the provider's template for ${type}, in ASCII, within 51,200 bytes`, () => {
      const { status, stdout, stderr } = command("template", type);
      assert.deepEqual([status, stderr], [0, ""]);
      assert.equal(JSON.stringify(JSON.parse(stdout)), JSON.stringify(sharedTemplate(type)));
      assert.ok(stdout.length <= 51_200, `${stdout.length} bytes`);
      assert.match(stdout, /^[ -~\n]+$/);
    });

    it(`has the same template with a fifth to spare for a call, where ${type}'s function is a component's own`, () => {
      const saved = builtInCode(type, "shared").length - builtInCode(type, "own").length;
      // Only a shared function has these.
      const { Timer, AllowTimer } = sharedTemplate(type).Resources;
      const length = command("template", type).stdout.length - saved - JSON.stringify([Timer, AllowTimer]).length;
      assert.ok(length <= 40_960, `${length} bytes`);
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
