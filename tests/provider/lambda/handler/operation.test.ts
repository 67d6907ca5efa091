import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { mock } from "node:test";
import { messageOf } from "../../../../provider/aws";
import { eventOf } from "../../../../provider/lambda/handler/event";
import { EventContext } from "../../../../provider/lambda/handler/event-context";
import { resolveOperation } from "../../../../provider/lambda/handler/operation";
import { scheduleOf } from "../../../../provider/lambda/handler/schedule";
import type { AnyLifecycle } from "../../../../provider/lifecycle";
import { builtIn, type BuiltInType } from "../../../../provider/resources";
import { xmlOf } from "../../../../sdk/testing/xml";
import { VirtualClock } from "../../../support/local-aws";
import { scripted } from "./scripted";

const STACK = "arn:aws:cloudformation:eu-west-1:000000000000:stack/shop/1";
const TYPE = "Custom::Thing";

/** An event's logical id, status, physical id, properties and type. With only a status, it is the stack's own. */
type StackEvent = string | [string, string, string, object?, string?];

function describeEvent(event: StackEvent): object {
  const [LogicalResourceId, ResourceStatus, PhysicalResourceId, properties, ResourceType = TYPE] =
    typeof event === "string" ? ["shop", event, STACK, undefined, "AWS::CloudFormation::Stack"] : event;
  const ResourceProperties = properties && JSON.stringify(properties);
  return { LogicalResourceId, ResourceStatus, PhysicalResourceId, ResourceType, ResourceProperties };
}

/** @param history The stack's events, oldest first. Without them, the function may not read any. */
function resolve(type: BuiltInType | AnyLifecycle, fields: object, history?: StackEvent[]) {
  const handle = ({ body }: { body: string }) => {
    const events = history?.toReversed().map(describeEvent) ?? [];
    const at = Number(new URLSearchParams(body).get("NextToken"));
    const DescribeStackEventsResult = { StackEvents: events.slice(at, at + 2), NextToken: events[at + 2] && at + 2 };
    const xml = history
      ? xmlOf({ DescribeStackEventsResponse: { DescribeStackEventsResult } })
      : xmlOf({ ErrorResponse: { Error: { Code: "AccessDenied", Message: "no" } } });
    return { response: { statusCode: history ? 200 : 403, headers: {}, body: Readable.from([Buffer.from(xml)]) } };
  };
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  const settings = { region: "eu-west-1", endpoint: "http://127.0.0.1", credentials, requestHandler: { handle } };
  const event = eventOf({ ResponseURL: "http://127.0.0.1/reply", StackId: STACK, ResourceType: TYPE, ...fields })!;
  const eventContext = new EventContext(event, new VirtualClock(0), scheduleOf(event, 0, 900_000), settings);
  return resolveOperation(typeof type === "string" ? builtIn(type).lifecycle : type, eventContext);
}

/** Gives each test of the enclosing suite a function's region, and keeps the function's warnings out of the report. */
function asInFunction(): void {
  beforeEach(() => {
    process.env.AWS_REGION = "eu-west-1";
    mock.method(console, "warn", () => undefined);
  });
  afterEach(() => {
    delete process.env.AWS_REGION;
    mock.restoreAll();
  });
}

const task = (more: object = {}) => ({ Cluster: "shop", TaskDefinition: "web:1", Command: ["migrate"], ...more });
const DROP = { OnDelete: { Command: ["drop"] } };

describe("a template's Delete", () => {
  asInFunction();
  const CLEAN_UP = "UPDATE_COMPLETE_CLEANUP_IN_PROGRESS";

  /** What becomes of the Delete of Old, which the stack has had from its start, after these events. */
  async function outcomeOf(type: Parameters<typeof resolve>[0], old: object, later?: StackEvent[], shown = old) {
    const fields = {
      RequestType: "Delete",
      LogicalResourceId: "Old",
      PhysicalResourceId: "1",
      ResourceProperties: old,
    };
    const history: StackEvent[] | undefined = later && [
      ["Old", "CREATE_COMPLETE", "1", shown],
      ...["CREATE_COMPLETE", "UPDATE_IN_PROGRESS"],
      ...later,
      ["Old", "DELETE_IN_PROGRESS", "1"],
    ];
    const log = mock.method(console, "log", () => undefined);
    const outcome = await resolve(type, fields, history).then((it) => (it ? "runs" : "skipped"), messageOf);
    log.mock.restore();
    return outcome;
  }
  const added = (properties?: object, id = "2", type?: string): StackEvent[] => [
    ["New", "CREATE_COMPLETE", id, properties, type],
    CLEAN_UP,
  ];
  const DOUBT = /^OnDelete was not run, because New stays in the stack.*clean up by hand/;
  const reworded = task({ OnDelete: { Command: ["drop", "--force"] } });
  const seed = task({ Command: ["seed"] });

  const tasks: [string, StackEvent[], RegExp][] = [
    ["is skipped after a new logical id", added(task(DROP)), /^skipped/],
    ["is skipped if the new one has a new revision", added(task({ ...DROP, TaskDefinition: "web:2" })), /^skipped/],
    ["is skipped if the new one has another type", added(task(DROP), "2", "Custom::Other"), /^skipped/],
    [
      "is skipped if an earlier update has added the new one",
      [...added(task(DROP)), "UPDATE_COMPLETE", CLEAN_UP],
      /^skipped/,
    ],
    ["fails if the new one has another family", added(task({ ...DROP, TaskDefinition: "api:1" })), DOUBT],
    ["fails if the new one has the same command", added(reworded), DOUBT],
    ["fails if the events do not show the new one's properties", added(), DOUBT],
    ["runs if its resource is only removed", [CLEAN_UP], /^runs/],
    ["runs beside a new task that is not like it", added(seed), /^runs/],
    ["runs beside a new resource of another type", added(undefined, "2", "Custom::Other"), /^runs/],
    ["runs if the other has been removed too", [...added(task(DROP)), ["New", "DELETE_COMPLETE", "2"]], /^runs/],
    ["runs when the whole stack goes", [...added(task(DROP)), "UPDATE_COMPLETE", "DELETE_IN_PROGRESS"], /^runs/],
    [
      "runs if the two have been deployed side by side",
      [["New", "CREATE_COMPLETE", "2", reworded], ["Old", "UPDATE_COMPLETE", "1", task(DROP)], CLEAN_UP],
      /^runs/,
    ],
    [
      "judges the other by its latest properties",
      [...added(task(DROP)), ["New", "UPDATE_COMPLETE", "2", seed], CLEAN_UP],
      /^runs/,
    ],
  ];
  for (const [rule, events, outcome] of tasks) {
    it(`of a task ${rule}`, async () => assert.match(await outcomeOf("ECSRunTask", task(DROP), events), outcome));
  }

  it("leaves the old task's work alone when a new logical id is rolled back", async () => {
    const fields = { RequestType: "Delete", LogicalResourceId: "Next", PhysicalResourceId: "2" };
    const rollBack = (next: object) =>
      resolve("ECSRunTask", { ...fields, ResourceProperties: next }, [
        ["New", "CREATE_COMPLETE", "1", task(DROP)],
        ["Next", "CREATE_COMPLETE", "2", next],
        "UPDATE_ROLLBACK_COMPLETE_CLEANUP_IN_PROGRESS",
      ]);
    await assert.rejects(rollBack(reworded), { message: DOUBT });
    assert.equal(await rollBack(task(DROP)), undefined);
  });

  it("sees the same OnDelete through a NoEcho value", async () => {
    const dropping = (DB: string) => task({ Environment: { DB }, OnDelete: { Command: ["drop", DB] } });
    assert.equal(await outcomeOf("ECSRunTask", dropping("shop"), added(dropping("****")), dropping("****")), "skipped");
  });

  it("is skipped for a call whose successor or replacement would delete the same thing", async () => {
    const deleting = (Name: string) => ({
      OnDelete: { Service: "SSM", Action: "DeleteParameter", Parameters: { Name } },
    });
    const [byName, byId] = [deleting("/a"), deleting("PHYSICAL:RESOURCEID:")];
    const replaced = (it: object): StackEvent[] => [["Old", "UPDATE_COMPLETE", "2", it], CLEAN_UP];
    const outcomes = [
      await outcomeOf("AwsCustomResource", byName, added(byName)),
      await outcomeOf("AwsCustomResource", byName, replaced(byName)),
      await outcomeOf("AwsCustomResource", byId, added(byId, "1")),
      await outcomeOf("AwsCustomResource", byId, added(byId)),
      await outcomeOf("AwsCustomResource", byId, replaced(byId)),
    ];
    assert.deepEqual(outcomes, ["skipped", "skipped", "skipped", "runs", "runs"]);
    assert.match(await outcomeOf("AwsCustomResource", byName, added(deleting("/b"), "1")), DOUBT);
  });

  it("is skipped for a user's lifecycle whose new logical id has the same physical id", async () => {
    assert.equal(await outcomeOf(scripted, { Name: "a" }, added({ Name: "a" }, "1")), "skipped");
    assert.equal(await outcomeOf(scripted, { Name: "a" }, added({ Name: "a" })), "runs");
    assert.equal(await outcomeOf(scripted, { Name: "a" }, added({ Name: "a" }, "1", "Custom::Other")), "runs");
  });

  it("needs the stack's events only if it has something to delete", async () => {
    assert.match(await outcomeOf("ECSRunTask", task(DROP)), /^Not deleted.*Allow cloudformation:DescribeStackEvents/);
    assert.equal(await outcomeOf("ECSRunTask", task()), "runs");
  });

  it("runs although a new resource could not have its properties", async () => {
    const refused = task({ ...DROP, OncePer: ["1"], Timeout: "60", Count: "2", EntryPoint: ["sh"] });
    assert.equal(await outcomeOf("ECSRunTask", refused, ["DELETE_IN_PROGRESS"]), "runs");
  });

  it("fails if the schema refuses what was deployed, and passes over what never was", async () => {
    const malformed = { Name: "a", Size: "large" };
    assert.match(await outcomeOf(scripted, malformed, ["DELETE_IN_PROGRESS"]), /no longer accepts[^]*Size: must be/);
    assert.equal(await outcomeOf(scripted, malformed, ["DELETE_IN_PROGRESS"], { Name: "a" }), "skipped");
  });
});

describe("a template's property that is not known", () => {
  asInFunction();
  const VALID: Record<BuiltInType, object> = {
    SsmParseDict: { Names: "/a" },
    GuGetSSMParameter: { Parameter: "/a" },
    ECSRunTask: task(),
    AwsCustomResource: { OnCreate: { Service: "STS", Action: "GetCallerIdentity" } },
  };
  const create = (type: BuiltInType, name: string) =>
    resolve(type, { RequestType: "Create", ResourceProperties: { ...VALID[type], [name]: "x" } }, []);

  const nearMisses: [BuiltInType, Record<string, string>][] = [
    ["SsmParseDict", { Key: "Keys", onMissing: "OnMissing", on_conflict: "OnConflict", Flaten: "Flatten" }],
    ["GuGetSSMParameter", { Regoin: "Region", ParameterName: "Parameter", GetParamsProps: "getParamsProps" }],
    ["ECSRunTask", { Comand: "Command", Timeout: "TimeoutSeconds", TaskRole: "TaskRoleArn", Override: "Overrides" }],
    ["ECSRunTask", { EnvironmentVariables: "Environment", RunOnRolbak: "RunOnRollback", region: "Region" }],
    ["AwsCustomResource", { Delete: "OnDelete", OnDelte: "OnDelete", ServiceTimout: "ServiceTimeout" }],
  ];
  for (const [type, names] of nearMisses) {
    for (const [name, meant] of Object.entries(names)) {
      it(`is refused as a near miss, if it is ${name} on ${type}`, () =>
        assert.rejects(create(type, name), {
          message: new RegExp(`^${name}: is not a property. Did you mean "${meant}"`),
        }));
    }
  }

  it("is refused if it is OncePer", () =>
    assert.rejects(create("ECSRunTask", "OncePer"), { message: /^OncePer: needs the history in Pulumi's state/ }));

  it("is accepted if it is a word that templates use to force an update", async () => {
    const words = "Comment Version Revision Release Hash Date Timestamp Nonce ForceUpdate ImageTag BuildId Reason";
    for (const type of Object.keys(VALID) as BuiltInType[]) {
      for (const name of words.split(" ")) assert.equal((await create(type, name))?.call.operation, "create");
    }
  });

  const update = async (OldResourceProperties: object, ResourceProperties: object, status: string) => {
    const fields = { RequestType: "Update", PhysicalResourceId: "1", OldResourceProperties, ResourceProperties };
    return (await resolve("ECSRunTask", fields, [status]))!.call;
  };
  const deployed = task({ OncePer: ["1"], Timeout: "60" });

  it("makes no change when it is removed from a deployed resource, or a rollback brings it back", async () => {
    for (const { operation, input, previous } of [
      await update(deployed, task(), "UPDATE_IN_PROGRESS"),
      await update(task(), deployed, "UPDATE_ROLLBACK_IN_PROGRESS"),
    ]) {
      assert.deepEqual([operation, input], ["update", previous]);
    }
  });

  it("fails an update, whose rollback then has nothing to undo", async () => {
    const next = { ...deployed, Command: ["seed"] };
    await assert.rejects(update(deployed, next, "UPDATE_IN_PROGRESS"), /OncePer/);
    const { operation, input, previous } = await update(next, deployed, "UPDATE_ROLLBACK_IN_PROGRESS");
    assert.deepEqual([operation, input], ["update", previous]);
  });
});

describe("a rollback of a dictionary that an earlier release has created", () => {
  asInFunction();

  it("has the original's defaults, which an update has not", async () => {
    const fields = { RequestType: "Update", PhysicalResourceId: "Images-0123", ResourceProperties: { Names: "/a" } };
    const inputIn = async (status: string) => (await resolve("SsmParseDict", fields, [status]))?.call.input;
    const lenient = { names: "/a", onMissing: "skip", onConflict: "alphabetical" };
    assert.deepEqual(await inputIn("UPDATE_ROLLBACK_IN_PROGRESS"), lenient);
    assert.deepEqual(await inputIn("UPDATE_IN_PROGRESS"), { names: "/a" });
  });
});
