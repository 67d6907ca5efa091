import assert from "node:assert/strict";
import { mock } from "node:test";
import { UNKNOWN } from "../../../../provider/pulumi/protocol/record";
import { lifecycle } from "../../../../provider/resources/aws-custom-resource";
import { dueCallOf } from "../../../../provider/resources/aws-custom-resource/update";
import { VirtualClock } from "../../../support/local-aws";
import { LocalResource } from "../../pulumi/local-resource";
import { InLambdaMode, MODES, type Resource } from "./modes";
import { ScriptedAws } from "./scripted-aws";

const ID = "PHYSICAL:RESOURCEID:";
const [SEND, LOOK] = ["SendCommand", "GetCommandInvocation"];
const waitFor = { action: LOOK, parameters: { CommandId: ID }, path: "Status", equals: "Success", failsOn: "Failed" };
const command = (Comment: string, more: object = {}) => ({
  service: "SSM",
  action: SEND,
  parameters: { Comment },
  physicalResourceId: { responsePath: "Command.CommandId" },
  waitFor,
  ...more,
});
const cancel = (CommandId: string) => ({ service: "SSM", action: "cancelCommand", parameters: { CommandId } });

function script(aws: ScriptedAws, ...statuses: string[]): void {
  aws.reply(SEND, ...["first", "second", "third"].map((CommandId) => ({ body: { Command: { CommandId } } })));
  aws.reply(LOOK, ...statuses.map((Status) => ({ body: { Status } })));
}
const idsSentTo = ({ sent }: ScriptedAws, action = LOOK) =>
  sent.flatMap((it) => (it.action === action ? (JSON.parse(it.body) as { CommandId: string }).CommandId : []));

for (const [mode, Class] of MODES) {
  describe(`an update in ${mode} mode`, () => {
    let resource: Resource;
    let aws: ScriptedAws;
    beforeEach(() => ({ aws } = resource = new Class()));

    it("waits for what its own call has started, also at the next up, and keeps the physical id", async () => {
      script(aws, "Success", "Failed", "Failed", "Success");
      const args = (text: string) => ({ onUpdate: command(text, { outputPaths: [] }) });
      await resource.up(args("a"));
      for (let ups = 0; ups < 2; ups++) await assert.rejects(resource.up(args("b")), /failsOn.*physical id first/s);
      await resource.up(args("mended"));
      assert.deepEqual([idsSentTo(aws), resource.id], [["first", "second", "second", "third"], "first"]);
      assert.deepEqual([resource.data, resource.warnings], [{ "WaitFor.Status": "Success" }, []]);
    });

    it("finds its own id where onCreate does, if it names no field", async () => {
      script(aws, "Success");
      const args = (text: string) => ({
        onCreate: command(text),
        onUpdate: command(text, { physicalResourceId: undefined }),
      });
      for (const text of ["a", "b"]) await resource.up(args(text));
      assert.deepEqual(idsSentTo(aws), ["first", "second"]);
    });

    it("fails, and does not wait for the old id, if its response lacks the new one", async () => {
      script(aws, "Success");
      await resource.up({ onUpdate: command("a") });
      aws.reply(SEND, {});
      await assert.rejects(resource.up({ onUpdate: command("b") }), /Command.CommandId is absent/);
      assert.deepEqual(idsSentTo(aws), ["first"]);
    });

    it("that acts on the resource may wait for another id, as may onDelete", async () => {
      script(aws, "Success");
      const about = (DocumentName: string) => command("", { parameters: { Comment: ID, DocumentName } });
      for (const text of ["a", "b"]) {
        await resource.up({ onCreate: command("a"), onUpdate: about(text), onDelete: about("delete") });
      }
      await resource.destroy();
      assert.deepEqual(idsSentTo(aws), ["first", "second", "third"]);
      assert.match(aws.sent.at(-2)!.body, /"Comment":"first"/);
    });

    it("keeps failing while it has made something that onDelete would not remove", async () => {
      script(aws, "Success");
      await resource.up({ onUpdate: command("a"), onDelete: cancel(ID) });
      for (let ups = 0; ups < 2; ups++) {
        const failure = resource.up({ onUpdate: command("b"), onDelete: cancel(ID) });
        await assert.rejects(failure, /gave the id second, but an update keeps first.* remove it by hand/);
      }
      await resource.up({ onUpdate: command("b"), onDelete: cancel("second") });
      assert.deepEqual([aws.count(SEND), idsSentTo(aws)], [2, ["first", "second"]]);
    });

    it("is refused before any call if its fixed id is one that onDelete would not get", async () => {
      const [onCreate, onUpdate] = ["a", "b"].map((physicalResourceId) => command("a", { physicalResourceId }));
      await assert.rejects(resource.up({ onCreate, onUpdate, onDelete: cancel(ID) }), /Give both calls the same id/);
      assert.deepEqual(aws.sent, []);
    });

    it("is refused for a changed onCreate with no onUpdate, and going back calls nothing", async () => {
      script(aws, "Success");
      await resource.up({ onCreate: command("a") });
      await assert.rejects(resource.up({ onCreate: command("b") }), /there is no onUpdate.* replaceOnChanges/);
      await resource.up({ onCreate: command("a") });
      assert.deepEqual([aws.count(SEND), resource.data["Command.CommandId"]], [1, "first"]);
    });
  });
}

describe("an update's wait in a template", () => {
  const update = ({ function: handler }: InLambdaMode, before: object, after: object) =>
    handler.serve({
      RequestType: "Update",
      PhysicalResourceId: "created",
      OldResourceProperties: { OnUpdate: before },
      ResourceProperties: { OnUpdate: after },
    });

  it("is for what its own call has started", async () => {
    const resource = new InLambdaMode();
    script(resource.aws, "Failed");
    const { id, reason } = await update(resource, command("a"), command("b"));
    assert.deepEqual([id, /failsOn/.test(reason ?? ""), idsSentTo(resource.aws)], ["created", true, ["first"]]);
  });

  it("is not repeated alone, since the last call's id is forgotten", async () => {
    const resource = new InLambdaMode();
    const { reason } = await update(resource, command("a"), command("a", { waitFor: { ...waitFor, delaySeconds: 5 } }));
    assert.deepEqual([reason, resource.aws.sent], [undefined, []]);
  });
});

describe("a lookup whose answer a stack could not deliver", () => {
  it("is made again, so that the next up does not succeed without it", () => {
    const properties = { onCreate: { service: "SSM", action: "getParameter" } };
    assert.equal(dueCallOf(properties, properties, {})?.name, "onCreate");
    assert.equal(dueCallOf(properties, properties, { $unfinished: "onCreate" }), undefined);
  });
});

describe("a deployed resource", () => {
  let aws: ScriptedAws;
  let resource: LocalResource;
  beforeEach(() => {
    aws = new ScriptedAws();
    const dependencies = { clock: new VirtualClock(0), requestHandler: aws.requestHandler };
    resource = new LocalResource({ type: "AwsCustomResource" }, dependencies);
  });
  const call = (parameters: object, more = {}) => ({ service: "SSM", action: SEND, parameters, ...more });
  const [A, B] = [call({ Comment: "a" }), call({ Comment: "b" })];

  describe("with only an onCreate", () => {
    beforeEach(() => resource.up({ onCreate: A, onDelete: cancel("a") }));

    it("refuses a change of that in the preview, and can still be refreshed and destroyed", async () => {
      for (const onCreate of [B, { ...A, outputPaths: [] }, call({ Comment: "b", DocumentName: UNKNOWN })]) {
        await assert.rejects(resource.preview({ onCreate }), /onCreate: has changed, and there is no onUpdate/);
      }
      await assert.rejects(resource.up({ onCreate: B }), /there is no onUpdate/);
      await resource.refresh();
      await resource.destroy();
      assert.deepEqual([aws.count(SEND), idsSentTo(aws, "CancelCommand")], [1, ["a"]]);
    });

    it("does not refuse in the preview what is not known yet", async () => {
      assert.equal((await resource.preview({ onCreate: call({ Comment: UNKNOWN }) })).change, "update");
    });

    for (const [what, args, once, calls] of [
      ["an onUpdate", { onCreate: B, onUpdate: B }, {}, 2],
      ["replaceOnChanges", { onCreate: B }, { facts: { replaceOnChanges: ["onCreate"] } }, 2],
      ["CUSTOM_RESOURCES_SKIP", { onCreate: B }, { skip: "it" }, 1],
      ["another spelling", { onCreate: { ...A, service: "ssm", action: "sendCommand" } }, {}, 1],
      [
        "another role in its account",
        { onCreate: { ...A, assumedRoleArn: "arn:aws:iam::111122223333:role/a" } },
        {},
        1,
      ],
      ["no onCreate", { onDelete: cancel("a") }, {}, 1],
    ] as const) {
      it(`takes a change with ${what}`, async () => {
        await resource.preview(args, once as object);
        await resource.up(args, once as object);
        assert.equal(aws.count(SEND), calls);
      });
    }
  });

  it("whose create has failed takes a mended onCreate", async () => {
    aws.reply(SEND, { status: 400, body: { __type: "InvalidDocument" } }, {});
    await assert.rejects(resource.up({ onCreate: A }), /InvalidDocument/);
    await resource.preview({ onCreate: B });
    await resource.up({ onCreate: B });
    assert.equal(aws.count(SEND), 2);
  });

  const withIds = (InstanceIds: unknown[]) => ({ onUpdate: call({ InstanceIds }), onDelete: call({ InstanceIds }) });
  const elsewhere = { onCreate: A, onDelete: { ...B, region: "us-east-1" } };
  for (const [what, refused, mended] of [
    ["a null in a list", withIds(["i-1", null]), withIds(["i-1"])],
    ["an onDelete in another region", elsewhere, { ...elsewhere, allowDeleteElsewhere: true }],
  ] as const) {
    describe(`with ${what}, which an earlier release took,`, () => {
      beforeEach(async () => {
        const check = mock.method(lifecycle as Required<typeof lifecycle>, "check", () => undefined);
        await resource.up(refused).finally(() => check.mock.restore());
        await assert.rejects(resource.up(refused));
      });

      it("can be refreshed and destroyed", async () => {
        await resource.refresh();
        await resource.destroy();
        assert.equal(aws.count(SEND), 2);
      });

      it("makes no call once it is mended", async () => {
        await resource.up(mended);
        assert.equal(aws.count(SEND), 1);
      });
    });
  }
});
