import assert from "node:assert/strict";
import { problemInParameter, parameterText } from "../../../../provider/lambda/template/parameters";

describe("an arg of the provider, as a template's parameter", () => {
  for (const [name, value, text] of [
    ["ParameterPaths", ["shop/", "/a/*/b", "/"], "/shop,/a/*/b,/*"],
    ["PassRoleArns", [], ""],
    ["LogRetentionDays", 7, "7"],
  ] as const) {
    it(`${name} takes ${JSON.stringify(value)}`, () => {
      assert.deepEqual([problemInParameter(name, value), parameterText(name, value)], [undefined, text]);
    });
  }

  it("refuses more items than a role's policy or a stack's parameter holds", () => {
    const paths = (length: number) => Array.from({ length }, (_, index) => `/containers/prod/app-${index}`);
    assert.equal(problemInParameter("ParameterPaths", paths(90)), undefined);
    assert.match(
      problemInParameter("ParameterPaths", paths(110)) ?? "",
      /too many items for the role's policy.*wildcard/,
    );
    const roles = paths(100).map((path) => `arn:aws:iam::000000000000:role${path}`);
    assert.match(problemInParameter("PassRoleArns", roles) ?? "", /too many items for a stack's parameter/);
  });

  for (const [name, value, fault] of [
    ["ParameterPaths", undefined, /is required/],
    ["ParameterPaths", [], /must not be empty/],
    ["ParameterPaths", [""], /must be paths such as/],
    ["ParameterPaths", "/shop", /must be a list/],
    ["KmsKeyArns", ["arn:aws:kms:eu-west-1:000000000000:alias/shop"], /not of aliases/],
    ["PassRoleArns", undefined, /is required.*Give \[\]/],
    ["PassRoleArns", ["arn:aws:iam::000000000000:role/a,*"], /ARNs of roles/],
    ["Actions", ["DescribeAddresses"], /such as ec2:DescribeAddresses/],
    ["ExportPrefix", "my_shop", /letters, digits/],
    ["LogRetentionDays", 10, /must be one of 1, 3, 5, 7, 14/],
  ] as const) {
    it(`${name} refuses ${JSON.stringify(value)}`, () => assert.match(problemInParameter(name, value) ?? "", fault));
  }
});
