import assert from "node:assert/strict";
import { isObject, mapEntries, renameKeys, type JsonObject } from "../../../../provider/primitives/json";
import { upperFirst } from "../../../../provider/primitives/text";
import type { BuiltInType } from "../../../../provider/resources";
import type { LocalAws } from "../../../support/local-aws";
import { LocalResource } from "../../pulumi/local-resource";
import { SECRET } from "./scripted";
import { shippedFunctions, startShop } from "./shipped";

/** One resource under one host. Both take a component's args, and reject with the lifecycle's message. */
interface Hosted {
  aws: LocalAws;
  up(args: JsonObject): Promise<{ values: JsonObject; secret: boolean }>;
  destroy(): Promise<void>;
}

type Host = () => (type: BuiltInType) => Promise<Hosted>;

const localHost: Host = () => {
  let aws: LocalAws;
  afterEach(() => aws.stop());
  return async (type) => {
    aws = await startShop();
    const resource = new LocalResource({ type }, { requestHandler: aws.requestHandler });
    return {
      aws,
      async up(args) {
        await resource.up(args);
        const { values, secretValues, value, taskArn } = resource.data;
        const outputs = isObject(values) ? { ...values, ...(secretValues as object) } : { value: value ?? taskArn };
        return { values: outputs, secret: resource.secretKeys.length > 0 };
      },
      destroy: () => resource.destroy(),
    };
  };
};

const lambdaHost: Host = () => {
  const start = shippedFunctions();
  const defaults: Partial<Record<BuiltInType, object>> = {
    ECSRunTask: { runOnRollback: false },
  };
  return async (type) => {
    const { aws, driver } = await start(type);
    let exists = false;
    return {
      aws,
      async up(args) {
        const properties = mapEntries({ ...defaults[type], ...args }, (key, it) => [
          upperFirst(key),
          renameKeys(it, upperFirst),
        ]);
        const { status, reason, data, noEcho, stackStatus } = await driver[exists ? "update" : "create"](properties);
        assert.match(stackStatus, /_COMPLETE$/);
        if (status === "FAILED") throw new Error(reason);
        exists = true;
        return {
          values: type === "SsmParseDict" ? data : { value: data["Parameter.Value"] ?? data.TaskArn },
          secret: noEcho,
        };
      },
      async destroy() {
        assert.equal((await driver.delete()).stackStatus, "DELETE_COMPLETE");
        exists = false;
      },
    };
  };
};

for (const [name, host] of Object.entries({ local: localHost, Lambda: lambdaHost })) {
  describe(`lifecycle stories under the ${name} host`, function () {
    this.timeout(120_000);
    const start = host();
    const running = (command: string, more = {}) => ({
      cluster: "shop",
      taskDefinition: "shop-web:1",
      command: [command],
      networkConfiguration: { subnets: ["subnet-1"] },
      ...more,
    });
    const commandsIn = (aws: LocalAws) => aws.commands.started().map(({ command }) => command.join(" "));

    it("merges a dictionary, refuses a bad one, and follows a new serial", async () => {
      const { aws, up, destroy } = await start("SsmParseDict");
      const names = ["/shop/a", "/shop/b"];
      aws.ssm.put("/shop/a", '{"web": 1.10, "db": {"port": 5432}}');
      await assert.rejects(up({ names, serial: 1 }), /Cannot find \/shop\/b/);
      aws.ssm.put("/shop/b", '{"web": "2"}');
      await assert.rejects(up({ names, serial: 1 }), /web.*\/shop\/a.*\/shop\/b/);
      const first = await up({ names, serial: 1, onConflict: "first" });
      assert.deepEqual(first, { values: { web: "1.10", db: '{"port":5432}' }, secret: false });

      aws.ssm.put("/shop/b", JSON.stringify({ key: SECRET }), { type: "SecureString" });
      assert.deepEqual(await up({ names, serial: 2, keys: ["key"] }), { values: { key: SECRET }, secret: true });
      await destroy();
    });

    it("reads a parameter, its default and a SecureString, and takes no denial for an absence", async () => {
      const { aws, up, destroy } = await start("GuGetSSMParameter");
      const args = { parameter: "/shop/user", default: "nobody" };
      assert.deepEqual(await up(args), { values: { value: "nobody" }, secret: false });
      aws.ssm.put("/shop/user", SECRET, { type: "SecureString" });
      assert.deepEqual(await up({ ...args, serial: 1 }), { values: { value: SECRET }, secret: true });
      aws.faults.deny("ssm:GetParameters");
      await assert.rejects(up({ ...args, serial: 2 }), /access denied\. Allow ssm:GetParameters/);
      await destroy();
    });

    it("runs a task once for each change that ECS would see, and onDelete at the end", async () => {
      const { aws, up, destroy } = await start("ECSRunTask");
      const onDelete = { command: ["drop"] };
      const first = await up(running("one"));
      assert.equal(first.values.value, aws.commands.tasks()[0]?.arn);
      assert.deepEqual(await up(running("one", { onDelete, timeoutSeconds: 600, logs: false })), first);
      await up(running("one", { onDelete, triggers: [1] }));
      await up(running("two", { onDelete }));
      await up(running("one", { onDelete }));
      await destroy();
      await up(running("one"));
      assert.deepEqual(commandsIn(aws), ["one", "one", "two", "one", "drop", "one"]);
    });

    it("fails with a task's exit code and last lines, and runs it anew when asked again", async () => {
      const { aws, up } = await start("ECSRunTask");
      await assert.rejects(up(running("fail")), /code 3.*no such column/s);
      await up(running("one"));
      await assert.rejects(up(running("fail")), /code 3/);
      aws.commands.bind("fail");
      await up(running("fail"));
      assert.deepEqual(commandsIn(aws), ["fail", "one", "fail", "fail"]);
    });

    it("starts no second task when the reply to RunTask is lost, and none for malformed args", async () => {
      const { aws, up } = await start("ECSRunTask");
      await assert.rejects(up(running("one", { command: "one two" })), /command: must be a list of strings/i);
      aws.faults.dropReply("ecs:RunTask", { times: 1 });
      await up(running("one"));
      assert.deepEqual(commandsIn(aws), ["one"]);
    });
  });
}
