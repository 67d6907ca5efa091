import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { ECSRunTask, GuSSMParameter, ParseDict } from "../../../../sdk";
import { allSeen, TASK } from "./program";

describe("mocks that are written by hand", () => {
  it("supply each child's data and secrets, and find the args in its properties", async () => {
    const results: Record<string, object> = {
      images: { data: { values: { "shop/web": "1.4.2" } } },
      password: { secrets: { value: "hunter2" } },
      migrate: { data: { taskArn: "arn:mine", exitCode: 0 } },
    };
    const args: Record<string, unknown> = {};
    await pulumi.runtime.setMocks({
      newResource({ type, name, inputs }) {
        const isOurs = type.startsWith("pulumi-nodejs:dynamic/custom-resources:");
        if (isOurs) args[name] = inputs.properties;
        return { id: `${name}-id`, state: isOurs ? { ...inputs, ...results[name] } : inputs };
      },
      call: ({ inputs }) => inputs,
    });

    const image = new ParseDict("images", { names: ["/a"] }).get("shop/web");
    const password = new GuSSMParameter("password", { parameter: "/b" }).value;
    const { taskArn, runs } = new ECSRunTask("migrate", TASK);
    assert.deepEqual(await allSeen(image, password, taskArn, runs), ["1.4.2", { secret: "hunter2" }, "arn:mine", []]);
    assert.deepEqual(args.migrate, TASK);
  });
});
