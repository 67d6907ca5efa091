import assert from "node:assert/strict";
import { failed, scripted, TEMPLATE } from "./scripted";

describe("a component's stack", () => {
  for (const status of [
    "ROLLBACK_COMPLETE",
    "ROLLBACK_FAILED",
    "CREATE_FAILED",
    "DELETE_FAILED",
    "REVIEW_IN_PROGRESS",
  ]) {
    it(`is deleted and made anew from ${status}`, async () => {
      const { stack, names } = scripted([status], {
        DeleteStack: ["DELETE_IN_PROGRESS", undefined],
        CreateStack: ["CREATE_IN_PROGRESS", "CREATE_COMPLETE"],
      });
      await stack.deploy(TEMPLATE);
      assert.deepEqual(names(), ["DeleteStack", "CreateStack"]);
    });
  }

  describe("whose function has gone Inactive", () => {
    const REFUSAL = "ERROR: Lambda is initializing your function. It will be ready to invoke shortly.";
    const failing = (reason: string, times: number) =>
      scripted(["UPDATE_COMPLETE"], {
        UpdateStack: () =>
          times-- > 0 ? [failed("Custom::It", reason), "UPDATE_ROLLBACK_COMPLETE"] : ["UPDATE_COMPLETE"],
      });

    it("is deployed again until Lambda has restored the function", async () => {
      const { stack, names, lines } = failing(REFUSAL, 3);
      await stack.deploy(TEMPLATE);
      assert.deepEqual(names(), Array(4).fill("UpdateStack"));
      assert.match(lines.join(), /Waiting for Lambda to restore it/);
    });

    it("fails with Lambda's words in the end", async () => {
      const { stack, names } = failing(REFUSAL, Infinity);
      await assert.rejects(stack.deploy(TEMPLATE), { message: REFUSAL });
      assert.equal(names().length, 20);
    });

    it("is not deployed again if the function has run, and only quotes those words", async () => {
      const reply = `Received response status [FAILED] from custom resource. Message returned: ${REFUSAL}`;
      const { stack, names } = failing(reply, 1);
      await assert.rejects(stack.deploy(TEMPLATE), { message: REFUSAL });
      assert.deepEqual(names(), ["UpdateStack"]);
    });
  });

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
    const { stack, operations, names, warnings } = scripted([...history, "UPDATE_ROLLBACK_FAILED"], {
      ContinueUpdateRollback: ["UPDATE_ROLLBACK_IN_PROGRESS", "UPDATE_ROLLBACK_COMPLETE"],
      UpdateStack: ["UPDATE_COMPLETE"],
    });
    await stack.deploy(TEMPLATE);
    assert.deepEqual(names(), ["ContinueUpdateRollback", "UpdateStack"]);
    assert.deepEqual(operations[0]?.ResourcesToSkip, ["Stuck"]);
    assert.match(warnings.join(), /^An earlier update of Any Stuck could not be rolled back/);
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

  it("is followed through an outage, which is given up in the end", async () => {
    const outage = (polls: number) => ({ CreateStack: [...Array<string>(polls).fill("outage"), "CREATE_COMPLETE"] });
    assert.ok((await scripted([], outage(30)).stack.deploy(TEMPLATE)).Deployment);
    await assert.rejects(scripted([], outage(100)).stack.deploy(TEMPLATE), /Bad Gateway/);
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
    await assert.rejects(stack.deploy(TEMPLATE), /accepted a change to the stack .* does not show it/);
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

  it("does not take a late event of the operation before for its own failure", async () => {
    const late = { ...failed("Custom::It", "earlier"), ClientRequestToken: "earlier" };
    const { stack } = scripted(["UPDATE_COMPLETE"], {
      UpdateStack: [late, "stale UPDATE_COMPLETE", "UPDATE_COMPLETE"],
    });
    await assert.doesNotReject(stack.deploy(TEMPLATE));
  });

  it("leaves nothing in Pulumi's summary, and says what Ctrl-C does as advice that is given once", async () => {
    const { stack, lines } = scripted(["UPDATE_IN_PROGRESS", "UPDATE_COMPLETE"], { UpdateStack: ["UPDATE_COMPLETE"] });
    await stack.deploy(TEMPLATE);
    assert.match(
      lines.join("\n"),
      /^progress: Waiting.*\nprogress: Deploying.*\nadvice: After one Ctrl-C, Pulumi waits.*After a second, CloudFormation carries on.*$/,
    );
  });
});
