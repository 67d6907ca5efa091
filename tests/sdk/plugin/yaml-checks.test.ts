import assert from "node:assert/strict";
import { parseProgram, problemInProviders } from "../../../sdk/plugin/yaml-checks";

describe("a YAML program's providers", () => {
  const AWS = "{ type: pulumi:providers:aws }";
  const CASES: [string, string, boolean, RegExp?][] = [
    ["a defaultProvider", "a: { type: pulumi:providers:aws, defaultProvider: True }", false, /the defaultProvider/],
    ["one of aws-native", "a: { type: pulumi:providers:aws-native, defaultProvider: true }", false, /defaultProvider/],
    ["a parent that may have one", `a: ${AWS}`, true, /its parent's provider.*option `providers`/],
    ["a provider that is no default", `a: ${AWS}`, false],
    ["another package's default", `a: ${AWS}, b: { type: pulumi:providers:gcp, defaultProvider: true }`, false],
    ["a parent, where there is no provider", "a: { type: awsx:ec2:Vpc }", true],
  ];
  for (const [what, resources, hasForeignParent, refusal] of CASES) {
    it(`${refusal ? "refuse" : "allow"} a component that names none, beside ${what}`, () => {
      const problem = problemInProviders(parseProgram(`resources: { ${resources} }`, {}, "shop"), hasForeignParent);
      assert.match(problem ?? "", refusal ?? /^$/);
    });
  }
});

describe("a value whose text YAML changes", () => {
  const USES = 'variables: { image: "shop/web:${tag}" }';
  const changedIn = (program: string, tag = "") => parseProgram(program, { "shop:tag": tag }, "shop").changedValues;

  for (const tag of ["1.10", "2.0", "1234e56", "+1", "12345678901234567890", "True", "f"]) {
    it(`is refused as config: ${tag}`, () => {
      assert.match(changedIn(USES, tag).join(), /config value tag .* pulumi config set tag '"1.10"'/);
    });
  }

  it("is not config whose text is kept", () => {
    for (const tag of ["1.1", "42", '"1.10"', "007", "1.10.0", "12e3456", "true"]) {
      assert.deepEqual(changedIn(USES, tag), [], tag);
    }
  });

  it("is not config that the program does not use, or declares as no text", () => {
    assert.deepEqual(changedIn("variables: { image: web }", "1.10"), []);
    assert.deepEqual(changedIn(`${USES}\nconfig: { tag: { type: boolean } }`, "True"), []);
    assert.equal(changedIn(`${USES}\nconfig: { tag: { type: string } }`, "True").length, 1);
  });

  it("is refused in the program, wherever it may reach a component", () => {
    const program = `
      config: { version: { default: 2.0 } }
      variables: { tag: 1.10, quoted: "1.10", plain: 1.5 }
      resources:
        migrate: { type: custom-resources:ECSRunTask, properties: { command: [migrate, 0042], cpu: 256 } }
        alarm: { type: aws:cloudwatch:MetricAlarm, properties: { threshold: 0.50 } }`;
    assert.deepEqual(
      changedIn(program).map((it) => it.split(":")[0]),
      ["config.version.default", "variables.tag", "resources.migrate.properties.command"],
    );
  });
});
