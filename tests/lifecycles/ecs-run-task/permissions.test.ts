import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Policy } from "../../template/policy";
import { CHECKOUT } from "../../tools/checkout";
import { rule } from "./world";

interface Statement {
  Action: string | string[];
  Resource: string | string[];
  Condition?: Record<string, Record<string, string>>;
}

function policyInManual(account: string): Policy {
  const page = readFileSync(join(CHECKOUT, "docs/ecs-run-task.md"), "utf8").replaceAll("123456789012", account);
  const statements: Statement[] = JSON.parse(/```json\n([^`]*)```/.exec(page)![1]!).Statement;
  return Policy.of(
    statements.map((it) => ({
      actions: [it.Action].flat(),
      resources: [it.Resource].flat(),
      conditions: it.Condition,
    })),
  );
}

describe("the IAM policy in ECSRunTask's manual", () => {
  rule("allows all that a task needs, and nothing else", async (world) => {
    const role = `arn:aws:iam::${world.aws.account}:role/web`;
    world.aws.ecs.addTaskDefinition("web", { taskRoleArn: `${role}-task`, executionRoleArn: `${role}-execution` });
    world.script({ untilReleased: true });
    assert.match(await world.failure({ tags: { team: "shop" }, timeoutSeconds: 3 }), /timed out/);

    const policy = policyInManual(world.aws.account);
    // It needs no permission.
    const calls = world.aws.calls.filter(({ action }) => action !== "sts:GetCallerIdentity");
    assert.deepEqual(policy.denied(calls), []);
    assert.deepEqual(policy.unused(calls), []);
  });
});
