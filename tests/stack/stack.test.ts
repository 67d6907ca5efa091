import assert from "node:assert/strict";
import type { Context } from "../../provider/lifecycle/context";
import { Stack } from "../../provider/stack/stack";
import { CloudFormationClient } from "@aws-sdk/client-cloudformation";

type Event = {
  ResourceType: string;
  ResourceStatus: string;
  ResourceStatusReason?: string;
  LogicalResourceId?: string;
};
type Step = string | undefined | Event;

const TEMPLATE = { Resources: {}, Outputs: {} };

/**
 * The states that ministack never reaches. Each operation has a script of events and statuses, and every look at the
 * stack plays it up to the next status. `undefined` is no stack, and a stale status is the one from before.
 */
function scripted(start: Step[], scripts: Record<string, Step[]> = {}) {
  const [operations, lines, events] = [[] as Record<string, unknown>[], [] as string[], [] as object[]];
  let [script, status] = [[...start], undefined as string | undefined];
  let deployment: unknown;
  const client = new CloudFormationClient({ region: "eu-west-1" });
  client.send = (async (command: { input: Record<string, unknown> }) => {
    const name = command.constructor.name.replace("Command", "");
    if (name === "DescribeStackEvents") return { StackEvents: events };
    if (name === "DescribeStacks") {
      while (typeof script[0] === "object")
        events.unshift({ EventId: `${events.length}`, ...(script.shift() as Event) });
      if (script.length) status = script.shift() as string | undefined;
      if (!status) throw new Error(`Stack with id ${command.input.StackName} does not exist`);
      return {
        Stacks: [
          {
            StackStatus: status.replace("stale ", ""),
            Outputs: [{ OutputKey: "Deployment", OutputValue: status.startsWith("stale ") ? "earlier" : deployment }],
          },
        ],
      };
    }
    deployment = command.input.ClientRequestToken;
    operations.push({ name, ...command.input });
    script = [...(scripts[name] ?? assert.fail(`unexpected ${name}`))];
    return {};
  }) as typeof client.send;
  const record = (line: string) => void lines.push(line);
  const context = {
    client: () => client,
    clock: { sleep: async () => undefined },
    log: { progress: record, info: record },
  };
  const names = () => operations.map(({ name }) => name);
  return { stack: new Stack("dev-it", context as unknown as Context), operations, names, lines };
}

const failed = (ResourceType: string, ResourceStatusReason: string) => ({
  ResourceType,
  ResourceStatus: "CREATE_FAILED",
  ResourceStatusReason,
});

describe("a component's stack", () => {
  for (const status of ["ROLLBACK_COMPLETE", "ROLLBACK_FAILED", "CREATE_FAILED", "DELETE_FAILED"]) {
    it(`is deleted and made anew from ${status}`, async () => {
      const { stack, names } = scripted([status], {
        DeleteStack: ["DELETE_IN_PROGRESS", undefined],
        CreateStack: ["CREATE_IN_PROGRESS", "CREATE_COMPLETE"],
      });
      await stack.deploy(TEMPLATE);
      assert.deepEqual(names(), ["DeleteStack", "CreateStack"]);
    });
  }

  it("finishes a rollback that got stuck, by skipping just what failed in it", async () => {
    const event = (LogicalResourceId: string, ResourceStatus: string) => ({
      ResourceType: "Any",
      LogicalResourceId,
      ResourceStatus,
    });
    const history = [
      event("Cause", "UPDATE_FAILED"),
      event("it", "UPDATE_ROLLBACK_IN_PROGRESS"),
      event("Stuck", "UPDATE_FAILED"),
    ];
    const { stack, operations, names } = scripted([...history, "UPDATE_ROLLBACK_FAILED"], {
      ContinueUpdateRollback: ["UPDATE_ROLLBACK_IN_PROGRESS", "UPDATE_ROLLBACK_COMPLETE"],
      UpdateStack: ["UPDATE_COMPLETE"],
    });
    await stack.deploy(TEMPLATE);
    assert.deepEqual(names(), ["ContinueUpdateRollback", "UpdateStack"]);
    assert.deepEqual(operations[0]?.ResourcesToSkip, ["Stuck"]);
  });

  it("waits for what a killed deployment left going, and does not take its failure for ours", async () => {
    const earlier = failed("Custom::It", "earlier");
    const { stack, lines } = scripted(["UPDATE_IN_PROGRESS", earlier, "UPDATE_ROLLBACK_COMPLETE"], {
      UpdateStack: [failed("Custom::It", "ours"), "UPDATE_ROLLBACK_COMPLETE"],
    });
    await assert.rejects(stack.deploy(TEMPLATE), { message: "ours" });
    assert.match(lines[0] ?? "", /Waiting for the stack pulumi-dev-it/);
  });

  it("is deleted only once what a killed deployment left going has ended", async () => {
    const { stack, names } = scripted(["CREATE_IN_PROGRESS", "CREATE_IN_PROGRESS", "CREATE_COMPLETE"], {
      DeleteStack: [undefined],
    });
    await stack.remove();
    assert.deepEqual(names(), ["DeleteStack"]);
  });

  it("needs no deleting when it was never made", async () => {
    const { stack, names } = scripted([undefined]);
    await stack.remove();
    assert.deepEqual(names(), []);
  });

  it("does not take a description from before the update for its success", async () => {
    const { stack } = scripted(["UPDATE_COMPLETE"], {
      UpdateStack: [
        "stale UPDATE_COMPLETE",
        "UPDATE_IN_PROGRESS",
        failed("Custom::It", "code 1"),
        "UPDATE_ROLLBACK_COMPLETE",
      ],
    });
    await assert.rejects(stack.deploy(TEMPLATE), { message: "code 1" });
  });

  it("does not take one for a failure either", async () => {
    const { stack } = scripted(["stale ROLLBACK_COMPLETE"], {
      DeleteStack: ["stale ROLLBACK_COMPLETE", undefined],
      CreateStack: [undefined, "CREATE_IN_PROGRESS", "CREATE_COMPLETE"],
    });
    assert.match((await stack.deploy(TEMPLATE)).Deployment ?? "", /^[\da-f-]{36}$/);
  });

  it("gives up on a stack that never shows the update", async () => {
    const { stack } = scripted(["UPDATE_COMPLETE"], { UpdateStack: ["stale UPDATE_COMPLETE"] });
    await assert.rejects(stack.deploy(TEMPLATE), /does not show our change/);
  });

  it("fails in the lifecycle's own words, without CloudFormation's wrapping", async () => {
    const reason =
      "Received response status [FAILED] from custom resource. Message returned: It broke. | Fix it. (RequestId: 1-a)";
    const { stack } = scripted([undefined], { CreateStack: [failed("Custom::It", reason), "ROLLBACK_COMPLETE"] });
    await assert.rejects(stack.deploy(TEMPLATE), { message: "It broke.\nFix it." });
  });

  it("names the first resource that failed, not those that were cancelled for it", async () => {
    const events = [
      failed("AWS::IAM::Role", "not authorized"),
      failed("AWS::Logs::LogGroup", "Resource creation cancelled"),
    ];
    const { stack } = scripted([undefined], { CreateStack: [...events, "ROLLBACK_COMPLETE"] });
    await assert.rejects(stack.deploy(TEMPLATE), {
      message: "The stack pulumi-dev-it failed at its AWS::IAM::Role: not authorized",
    });
  });

  it("reports a delete that failed", async () => {
    const event = { ...failed("Custom::It", "still in use"), ResourceStatus: "DELETE_FAILED" };
    const { stack } = scripted(["CREATE_COMPLETE"], { DeleteStack: [event, "DELETE_FAILED"] });
    await assert.rejects(stack.remove(), { message: "still in use" });
  });
});
