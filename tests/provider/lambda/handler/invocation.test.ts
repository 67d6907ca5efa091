import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { mock } from "node:test";
import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import * as v from "valibot";
import { eventOf, type Event } from "../../../../provider/lambda/handler/event";
import { componentHandler, lambdaHandler } from "../../../../provider/lambda/handler/handler";
import { Invocation, type Runtime } from "../../../../provider/lambda/handler/invocation";
import { resolveOperation } from "../../../../provider/lambda/handler/operation";
import { OWN_STACK_VARIABLE } from "../../../../provider/lambda/handler/role-propagation";
import { scheduleOf } from "../../../../provider/lambda/handler/schedule";
import { defineLifecycle } from "../../../../provider/lifecycle";
import { xmlOf } from "../../../../sdk/testing/xml";
import { VirtualClock } from "../../../support/local-aws";
import { scripted, SECRET } from "./scripted";

const STACK = "arn:aws:cloudformation:eu-west-1:000000000000:stack/shop/1";

/** Finishes after so many minutes, with a secret that it learns at the start. */
const slow = defineLifecycle({
  type: "Slow",
  schema: v.object({ minutes: v.number() }),
  create: ({ minutes }, { clock, hide }) => ({ pending: { at: clock.now() + minutes * 60_000, key: hide(SECRET) } }),
  poll(_, { clock, state, log }) {
    const { at, key } = state as { at: number; key: string };
    if (clock.now() < at) return { pending: state, pollAfterSeconds: 20 };
    log.info(`done with ${key}`);
    return { data: { key } };
  },
});

/** Runs `work`, and captures what it writes to the console. */
async function logged<Value>(work: () => Promise<Value>): Promise<[Value, string]> {
  const lines: unknown[] = [];
  for (const level of ["log", "warn", "error"] as const)
    mock.method(console, level, (line: unknown) => lines.push(line));
  return [await work().finally(() => mock.restoreAll()), lines.join("\n")];
}

interface Situation {
  load?: Runtime["load"];
  timeoutSeconds?: number;
  /** The stack's events, newest first, as `logical id, status, physical id`. Each is a page. */
  rollback?: string[][];
  denied?: boolean;
  /** The error with which Parameter Store denies the function, and for how long. */
  denial?: { message: string; seconds: number };
  /** How long ago a shared function's own stack has changed. */
  changedSecondsAgo?: number;
}

/** Plays Lambda on a virtual clock: serves an event, and then each one that the function sends itself. */
async function serve(
  fields: object,
  { load = () => slow, timeoutSeconds = 900, rollback = [], denied, denial, changedSecondsAgo }: Situation = {},
) {
  const clock = new VirtualClock(0);
  const queue = [eventOf({ ResponseURL: "http://127.0.0.1/reply", RequestType: "Create", StackId: STACK, ...fields })!];
  const respond = (statusCode: number, text = "", headers = {}) => ({
    response: { statusCode, headers, body: Readable.from([Buffer.from(text)]) },
  });
  const handle = async ({ path, body, headers }: { path: string; body: string; headers: object }) => {
    if ("x-amz-target" in headers) {
      if (!denial || clock.now() >= denial.seconds * 1000) return respond(200, "{}");
      return respond(400, JSON.stringify({ __type: "AccessDeniedException", message: denial.message }));
    }
    if (path !== "/") {
      if (denied)
        return respond(403, '{"Message":"not authorized to perform: lambda:InvokeFunction"}', {
          "x-amzn-errortype": "AccessDeniedException",
        });
      queue.push(eventOf(JSON.parse(body))!);
      return respond(202);
    }
    if (denied) return respond(403, xmlOf({ ErrorResponse: { Error: { Code: "AccessDenied", Message: "no" } } }));
    const page = Number(new URLSearchParams(body).get("NextToken"));
    const [LogicalResourceId, ResourceStatus, PhysicalResourceId = STACK] = rollback[page] ?? [];
    const StackEvents: object[] = LogicalResourceId ? [{ LogicalResourceId, ResourceStatus, PhysicalResourceId }] : [];
    if (changedSecondsAgo) StackEvents.push({ Timestamp: new Date(-changedSecondsAgo * 1000).toISOString() });
    const DescribeStackEventsResult = { StackEvents, NextToken: rollback[page + 1] && page + 1 };
    return respond(200, xmlOf({ DescribeStackEventsResponse: { DescribeStackEventsResult } }));
  };
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  const settings = { region: "eu-west-1", endpoint: "http://127.0.0.1", credentials, requestHandler: { handle } };
  const invoke = (event: Event) => {
    const schedule = scheduleOf(event, clock.now(), timeoutSeconds * 1000);
    const crash = new Promise<never>(() => undefined);
    return new Invocation(event, { load, resolveOperation, functionArn: "function", schedule, clock, crash, settings })
      .serve()
      .finally(() => assert.ok(clock.now() < schedule.deadline));
  };
  const [answers, log] = await logged(async () => {
    const all = [];
    for (const event of queue) all.push(await invoke(event));
    return all;
  });
  assert.equal(answers.filter(Boolean).length, 1);
  return { ...answers.at(-1), invocations: answers.length, minutes: clock.now() / 60_000, log };
}

describe("a denial in a function", () => {
  const reader = defineLifecycle({
    type: "Reader",
    schema: v.object({}),
    create: async (_, { client }) => void (await client(SSMClient).send(new GetParameterCommand({ Name: "/a" }))),
  });
  const deniedFor = (seconds: number, why = "because no identity-based policy allows it") => ({
    load: () => reader,
    denial: { message: `Not authorized to perform: ssm:GetParameter ${why}`, seconds },
  });
  const call = { operation: "create", input: {}, resourceId: "it", changeId: "1", attemptId: "1" };
  const ownFunction = (more = {}) => ({
    ResourceProperties: { PulumiRequest: JSON.stringify({ format: 1, call, freshRole: true }), ...more },
  });
  const CAUSE = /^access denied\. Allow ssm:GetParameter\./;
  afterEach(() => delete process.env[OWN_STACK_VARIABLE]);

  it("is outlasted for three minutes where the role came with the request", async () => {
    const { reason, minutes, log } = await serve(ownFunction(), deniedFor(185));
    assert.equal(reason, undefined);
    assert.ok(minutes > 3);
    assert.equal(log.match(/may be new, so a denial is retried for 210 s/g)?.length, 1);
  });

  it("ends with its cause if it is a true one, also within a short ServiceTimeout", async () => {
    for (const [more, limit] of [
      [{}, 4],
      [{ ServiceTimeout: "120" }, 2],
    ] as const) {
      const { reason, minutes } = await serve(ownFunction(more), deniedFor(Infinity));
      assert.match(reason!, CAUSE);
      assert.ok(minutes < limit, String(minutes));
    }
  });

  it("ends at once where the organisation's policy denies it", async () => {
    const why = "with an explicit deny in a service control policy";
    const { reason, minutes } = await serve(ownFunction(), deniedFor(Infinity, why));
    assert.match(reason!, CAUSE);
    assert.equal(minutes, 0);
  });

  it("is outlasted in a shared function whose stack has just changed, or cannot be read yet", async () => {
    process.env[OWN_STACK_VARIABLE] = STACK;
    for (const situation of [{ changedSecondsAgo: 10 }, { denied: true }]) {
      assert.equal((await serve({}, { ...deniedFor(170), ...situation })).reason, undefined);
    }
  });

  it("ends at once in a shared function that has not changed lately", async () => {
    process.env[OWN_STACK_VARIABLE] = STACK;
    const { reason, minutes } = await serve({}, { ...deniedFor(Infinity), changedSecondsAgo: 600 });
    assert.match(reason!, CAUSE);
    assert.equal(minutes, 0);
  });
});

describe("a component's request", () => {
  it("is not carried out again by an Update, which a change of the stack's tags may send", async () => {
    const call = { operation: "create", input: { name: "a" }, resourceId: "it", changeId: "1", attemptId: "1" };
    const ResourceProperties = { PulumiRequest: JSON.stringify({ format: 1, call }) };
    const served = (RequestType: string) => serve({ RequestType, ResourceProperties }, { load: () => scripted });
    assert.match((await served("Create")).log, /did: create/);
    const { log, reason, id } = await served("Update");
    assert.deepEqual([log, reason, id], ["", undefined, "Resource"]);
  });
});

describe("work that takes long", () => {
  const taking = (Minutes: number, more = {}) => ({ ResourceProperties: { Minutes: String(Minutes), ...more } });

  it("goes from invocation to invocation, and its secrets stay secret", async () => {
    const { reason, attributes, noEcho, invocations, log } = await serve(taking(58));
    assert.deepEqual([reason, attributes, noEcho, invocations], [undefined, { Key: SECRET }, true, 5]);
    assert.match(log, /done with \[secret\]/);
  });

  for (const [limit, more, before] of [
    ["CloudFormation's hour", {}, 60],
    ["a ServiceTimeout of several invocations", { ServiceTimeout: "1800" }, 30],
    ["a ServiceTimeout within the first", { ServiceTimeout: "120" }, 2],
  ] as const) {
    it(`fails just before ${limit} is over`, async () => {
      const { reason, minutes } = await serve(taking(70, more));
      assert.match(reason!, /had not finished after \d+ s, which is all that ServiceTimeout allows/);
      assert.ok(minutes < before && minutes > before - 1, String(minutes));
    });
  }

  it("fails before Lambda cuts the chain of invocations", async () => {
    const { reason, invocations } = await serve(taking(50), { timeoutSeconds: 60 });
    assert.match(reason!, /all that the function's timeout allows/);
    assert.equal(invocations, 15);
  });

  it("fails with the missing permission when it cannot be handed over", async () => {
    const { reason } = await serve(taking(20), { denied: true });
    assert.match(reason!, /may yet finish.*could not invoke itself.*Allow lambda:InvokeFunction/);
  });
});

describe("an Update that fails", () => {
  const update = { RequestType: "Update", LogicalResourceId: "Thing", PhysicalResourceId: "new" };
  const load = () => Promise.reject(new Error("broken"));
  const replaced = [
    ["Other", "UPDATE_FAILED", "other"],
    ["Thing", "UPDATE_COMPLETE", "new"],
    ["Thing", "UPDATE_IN_PROGRESS", "old"],
    ["shop", "UPDATE_IN_PROGRESS"],
    ["shop", "UPDATE_COMPLETE"],
    ["Thing", "DELETE_COMPLETE", "older"],
  ];
  const stack = (...statuses: string[]) => statuses.map((status) => ["shop", `UPDATE_${status}`]);

  for (const [what, rollback] of [
    ["a rollback", stack("ROLLBACK_IN_PROGRESS")],
    ["a rollback that is continued", stack("ROLLBACK_IN_PROGRESS", "ROLLBACK_FAILED", "ROLLBACK_IN_PROGRESS")],
    ["a rollback that was asked for later", stack("ROLLBACK_IN_PROGRESS", "FAILED")],
  ] as const) {
    it(`succeeds in ${what}, with the id from before the update, even if the lifecycle does not load`, async () => {
      const { id, reason, log } = await serve(update, { load, rollback: [...rollback, ...replaced] });
      assert.deepEqual([id, reason], ["old", undefined]);
      assert.match(log, /failed to load: broken/);
    });
  }

  it("fails outside a rollback", async () => {
    const rollback = [...stack("IN_PROGRESS", "ROLLBACK_COMPLETE", "ROLLBACK_IN_PROGRESS"), ...replaced];
    assert.equal((await serve(update, { load, rollback })).reason, "The lifecycle failed to load: broken");
  });

  it("fails, and names the permission, when the stack's events cannot be read", async () => {
    const { reason, log } = await serve(update, { load, denied: true });
    assert.match(reason!, /broken/);
    assert.match(log, /Cannot tell whether this is a rollback.*Allow cloudformation:DescribeStackEvents/);
  });
});

describe("an Update that asks whether it is a rollback", () => {
  it("fails before its work if the stack's events cannot tell", async () => {
    const careful = defineLifecycle({
      type: "Careful",
      schema: v.object({}),
      create: () => undefined,
      update: async (_, { isRollback, log }) => log.info(`did: ${String(await isRollback())}`),
    });
    const update = { RequestType: "Update", PhysicalResourceId: "it" };
    const { reason, log } = await serve(update, { load: () => careful, denied: true });
    assert.match(reason!, /^Cannot tell whether this is a rollback.*Allow cloudformation:DescribeStackEvents/);
    assert.doesNotMatch(log, /did:/);
  });
});

describe("a component's own function", () => {
  it("refuses a template's resource", async () => {
    const context = { invokedFunctionArn: "function", getRemainingTimeInMillis: () => 60_000 };
    const event = { Test: true, ResourceProperties: { Name: "a" } };
    const [reply] = await logged(() => componentHandler(() => scripted)(event, context));
    assert.match((reply as { Reason: string }).Reason, /belongs to a component.*shared function/);
  });
});

describe('an event with "Test": true', () => {
  it("does the work, needs no ResponseURL, and returns the reply", async () => {
    const context = { invokedFunctionArn: "function", getRemainingTimeInMillis: () => 60_000 };
    const [reply] = await logged(() =>
      lambdaHandler(scripted)({ Test: true, ResourceProperties: { Name: "a" } }, context),
    );
    const { Status, PhysicalResourceId } = reply as Record<string, unknown>;
    assert.deepEqual([Status, PhysicalResourceId], ["SUCCESS", "id-a"]);
  });
});
