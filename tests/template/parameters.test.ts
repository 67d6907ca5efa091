import assert from "node:assert/strict";
import { faultIn, parameterText } from "../../provider/template/parameters";

describe("an arg of the provider, as a template's parameter", () => {
  for (const [name, value, text] of [
    ["ParameterPaths", undefined, "/*"],
    ["ParameterPaths", ["shop/", "/a/*/b", "/"], "/shop,/a/*/b,/*"],
    ["PassRoleArns", [], ""],
    ["LogRetentionDays", 7, "7"],
  ] as const) {
    it(`${name} takes ${JSON.stringify(value)}`, () => {
      assert.deepEqual([faultIn(name, value), parameterText(name, value)], [undefined, text]);
    });
  }

  for (const [name, value, fault] of [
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
    it(`${name} refuses ${JSON.stringify(value)}`, () => assert.match(faultIn(name, value) ?? "", fault));
  }
});
