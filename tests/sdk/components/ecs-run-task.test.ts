import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask } from "../../../sdk/components";
import { deploy, fails, TASK } from "../testing/mocks/program";

const task = (args: object, name = "it") => new ECSRunTask(name, { ...TASK, ...args });
/** A preview does not know this. */
const later = () => task({}, "first").taskArn;

describe("a task's component", () => {
  const REFUSED: [string, () => object, RegExp][] = [
    ["an undefined item", () => ({ triggers: ["a", undefined] }), /triggers\.1: is null.*never change/],
    ["a null item", () => ({ oncePer: [null] }), /oncePer\.0: is null/],
    ["an output with no value", () => ({ triggers: [{ tag: pulumi.output(undefined) }] }), /triggers\.0\.tag: is null/],
    ["such an output in place of the list", () => ({ triggers: pulumi.output(undefined) }), /triggers: is null/],
    ["a null in a secret, without its key", () => ({ triggers: [pulumi.secret({ a: null })] }), /triggers\.0: is null/],
    ["an empty text in oncePer", () => ({ oncePer: ["shop", ""] }), /oncePer\.1: has an empty text.*not set/],
    ["a blank one in a secret", () => ({ oncePer: [pulumi.secret({ tag: " " })] }), /oncePer\.0: has an empty text/],
    ["a secret variable", () => ({ environment: { A: pulumi.secret("a") } }), /environment\.A: anyone who may/],
    ["one that is not known yet", () => ({ command: [pulumi.secret(later())] }), /command\.0: anyone who may/],
  ];
  for (const [what, args, message] of REFUSED) {
    it(`refuses ${what}, even in a preview that lacks another arg`, async () => {
      await fails({ preview: true }, () => task({ ...args(), group: task({}, "other").taskArn }), message);
    });
  }

  const TAKEN: [string, () => object][] = [
    ["an optional field, and values that are false", () => ({ triggers: [{ tag: undefined }, 0, "", false] })],
    ["a file, and values that are no text", () => ({ oncePer: [0, false, new pulumi.asset.StringAsset(" ")] })],
    ["a value that a preview does not know yet", () => ({ oncePer: [later()] })],
    ["a list that a preview does not wholly know", () => ({ triggers: pulumi.all(["a", later()]) })],
    ["a secret that ECS does not get", () => ({ triggers: [pulumi.secret("a")], oncePer: [pulumi.secret("b")] })],
    ["a made-up ARN under the mocks", () => ({ cluster: "arn:aws:ecs:ap-south-1:999999999999:cluster/shop" })],
  ];
  for (const [what, args] of TAKEN) {
    it(`takes ${what}`, async () => {
      assert.deepEqual((await deploy({ preview: true }, () => task(args()))).warnings, []);
    });
  }
});
