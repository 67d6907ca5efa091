import assert from "node:assert/strict";
import * as v from "valibot";
import { buildTemplate } from "../../../../provider/lambda/stack/lambda-resource";
import { defineLifecycle, type AnyLifecycle, type Context } from "../../../../provider/lifecycle";
import { builtIn, type BuiltInType } from "../../../../provider/resources";

const TASK = { cluster: "shop", taskDefinition: "web:1" };
const LOOKUP = { service: "SSM", action: "getParameter" };
const own = defineLifecycle({ type: "Own", schema: v.object({}), create: () => undefined });

async function minutesFor(type: BuiltInType | AnyLifecycle, input: object | undefined): Promise<number> {
  const lifecycle = typeof type === "string" ? builtIn(type).lifecycle : type;
  const context = { defaultTags: {} } as Context;
  const call = input && { operation: "create" as const, input, resourceId: "it", changeId: "1", attemptId: "1" };
  const resource = { lifecycle, context, stackId: "it", serviceToken: "shared", properties: input };
  const [request] = Object.values((await buildTemplate(resource, {}, "key", call)).Resources);
  return (request as { Properties: { ServiceTimeout: number } }).Properties.ServiceTimeout / 60;
}

describe("the ServiceTimeout of a component's resource", () => {
  for (const [what, type, input, minutes] of [
    ["a stack that is only set up", "ECSRunTask", undefined, 5],
    ["a dictionary", "SsmParseDict", { names: "/a" }, 6],
    ["a parameter", "GuGetSSMParameter", { parameter: "/a" }, 6],
    ["a task of five minutes, after an earlier one", "ECSRunTask", { ...TASK, timeoutSeconds: 300 }, 20],
    ["a task with the default timeout", "ECSRunTask", TASK, 60],
    ["a lookup", "AwsCustomResource", { onUpdate: LOOKUP }, 7],
    ["a call that may take long", "AwsCustomResource", { onUpdate: { service: "Lambda", action: "invoke" } }, 20],
    ["a wait", "AwsCustomResource", { onUpdate: { ...LOOKUP, waitFor: { ...LOOKUP, timeoutSeconds: 1800 } } }, 37],
    ["a user's lifecycle", own, {}, 20],
    ["a user's lifecycle that polls", { ...own, poll: () => undefined }, {}, 60],
  ] as const) {
    it(`is ${minutes} minutes for ${what}`, async () => assert.equal(await minutesFor(type, input), minutes));
  }
});
