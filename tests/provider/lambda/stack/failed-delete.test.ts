import assert from "node:assert/strict";
import { scripted, TEMPLATE, type Step } from "./scripted";

const ofStack = (ResourceStatus: string) => ({ ResourceType: "AWS::CloudFormation::Stack", ResourceStatus });
const ofRecord = (PhysicalResourceId: string, ResourceStatus: string, ResourceStatusReason = "still in use") => ({
  ResourceType: "Custom::Dns",
  LogicalResourceId: "Record",
  PhysicalResourceId,
  ResourceStatus,
  ResourceStatusReason,
});

/** For a function that fails every Delete. */
const deleting =
  (id: string) =>
  ({ RetainResources }: Record<string, unknown>): Step[] =>
    String(RetainResources) === "Record"
      ? ["stale DELETE_FAILED", undefined]
      : [ofStack("DELETE_IN_PROGRESS"), ofRecord(id, "DELETE_FAILED"), ofStack("DELETE_FAILED"), "DELETE_FAILED"];

const leftBehind = (id: string) =>
  `Custom::Dns ${id} was left behind. If it exists, delete it by hand. Its Delete failed: still in use`;

describe("a Delete that fails", () => {
  const failedCreate = [
    ofRecord("half", "CREATE_FAILED", "no such zone"),
    ofStack("ROLLBACK_IN_PROGRESS"),
    ofRecord("half", "DELETE_FAILED"),
    ofStack("ROLLBACK_FAILED"),
    "ROLLBACK_FAILED",
  ];

  it("does not hide why the create before it failed", async () => {
    await assert.rejects(scripted([undefined], { CreateStack: failedCreate }).stack.deploy(TEMPLATE), {
      message: "no such zone",
    });
  });

  for (const [when, start] of [
    ["after a failed first create", failedCreate],
    ["after a first create that was not rolled back", [ofRecord("half", "CREATE_FAILED"), "CREATE_FAILED"]],
    ["after that and a failed deletion of the stack", [...failedCreate.slice(0, -1), ...deleting("half")({})]],
  ] as [string, Step[]][]) {
    it(`${when} lets up through, and names what is left`, async () => {
      const { stack, names, warnings } = scripted(start, {
        DeleteStack: deleting("half"),
        CreateStack: ["CREATE_COMPLETE"],
      });
      await stack.deploy(TEMPLATE);
      assert.deepEqual([names(), warnings], [["DeleteStack", "DeleteStack", "CreateStack"], [leftBehind("half")]]);
    });

    it(`${when} lets destroy through, and names what is left`, async () => {
      const { stack, warnings } = scripted(start, { DeleteStack: deleting("half") });
      await stack.remove();
      assert.deepEqual(warnings, [leftBehind("half")]);
    });
  }

  for (const [what, history] of [
    ["was deployed", []],
    ["has replaced one that could not be deleted", [ofRecord("old", "DELETE_FAILED")]],
    [
      "was once left behind, and is in use again",
      [ofRecord("www", "DELETE_FAILED"), ofRecord("www", "UPDATE_COMPLETE")],
    ],
  ] as const) {
    it(`never gives up a resource that ${what}, and says how to`, async () => {
      const { stack, operations } = scripted([...history, "UPDATE_COMPLETE"], { DeleteStack: deleting("www") });
      const message =
        "still in use\nFix that and try again. Or leave Custom::Dns www behind, by first running:\n" +
        "aws cloudformation delete-stack --region eu-west-1 --stack-name pulumi-dev-it --retain-resources Record";
      await assert.rejects(stack.remove(), { message });
      await assert.rejects(stack.remove(), { message });
      assert.ok(operations.every(({ RetainResources }) => !RetainResources));
    });
  }

  for (const [what, statuses, expected] of [
    ["is one warning, however often it was tried", ["DELETE_FAILED", "DELETE_FAILED"], [leftBehind("old")]],
    ["is no warning when a later try succeeds", ["DELETE_FAILED", "DELETE_COMPLETE"], []],
  ] as const) {
    it(`in an update's clean-up ${what}`, async () => {
      const UpdateStack = [...statuses.map((status) => ofRecord("old", status)), "UPDATE_COMPLETE"];
      const { stack, warnings } = scripted(["CREATE_COMPLETE"], { UpdateStack });
      await stack.deploy(TEMPLATE);
      assert.deepEqual(warnings, expected);
    });
  }

  it("in a rollback's clean-up is a warning beside the update's own failure", async () => {
    const UpdateStack = [ofRecord("new", "CREATE_FAILED", "no such zone"), ofRecord("new", "DELETE_FAILED")];
    const { stack, warnings } = scripted(["CREATE_COMPLETE"], {
      UpdateStack: [...UpdateStack, "UPDATE_ROLLBACK_COMPLETE"],
    });
    await assert.rejects(stack.deploy(TEMPLATE), { message: "no such zone" });
    assert.deepEqual(warnings, [leftBehind("new")]);
  });
});
