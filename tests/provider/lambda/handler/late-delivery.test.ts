import assert from "node:assert/strict";
import { Readable } from "node:stream";
import { mock } from "node:test";
import * as v from "valibot";
import { eventOf } from "../../../../provider/lambda/handler/event";
import { Invocation } from "../../../../provider/lambda/handler/invocation";
import { resolveOperation } from "../../../../provider/lambda/handler/operation";
import { scheduleOf } from "../../../../provider/lambda/handler/schedule";
import { defineLifecycle } from "../../../../provider/lifecycle";
import { xmlOf } from "../../../../sdk/testing/xml";
import { VirtualClock } from "../../../support/local-aws";

const SENT_AT = Date.parse("2026-03-02T14:05:11Z");
const ResponseURL =
  "http://127.0.0.1/reply?X-Amz-Algorithm=AWS4-HMAC-SHA256&X-Amz-Date=20260302T140511Z&X-Amz-Expires=7200";
const CALL = { operation: "create", input: {}, resourceId: "it", changeId: "1", attemptId: "1" };

/** A stack's event, so many seconds after ours was sent. */
type StackEvent = [logicalId: string, status: string, seconds: number];

/** Delivers an event so many minutes after it was sent. Without `events`, the function may not read its stack's. */
async function deliver(minutes: number, fields: object = {}, events?: StackEvent[]) {
  const clock = new VirtualClock(SENT_AT + minutes * 60_000);
  let started = false;
  const start = () => ((started = true), { pending: {} });
  const poll = () =>
    clock.now() < SENT_AT + (minutes + 10) * 60_000 ? { pending: {}, pollAfterSeconds: 20 } : undefined;
  const tenMinutes = defineLifecycle({ type: "Work", schema: v.object({}), create: start, delete: start, poll });

  const StackEvents = events?.map(([LogicalResourceId, ResourceStatus, seconds]) => {
    return { LogicalResourceId, ResourceStatus, Timestamp: new Date(SENT_AT + seconds * 1000).toISOString() };
  });
  const reply = events
    ? { DescribeStackEventsResponse: { DescribeStackEventsResult: { StackEvents } } }
    : { ErrorResponse: { Error: { Code: "AccessDenied", Message: "no" } } };
  const handle = async () => ({
    response: { statusCode: events ? 200 : 403, headers: {}, body: Readable.from([Buffer.from(xmlOf(reply))]) },
  });
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  const settings = { region: "eu-west-1", endpoint: "http://127.0.0.1", credentials, requestHandler: { handle } };

  const event = eventOf({ ResponseURL, RequestType: "Create", StackId: "shop", LogicalResourceId: "It", ...fields })!;
  const schedule = scheduleOf(event, clock.now(), 900_000);
  const runtime = { load: () => tenMinutes, resolveOperation, functionArn: "it", schedule, clock, settings };
  for (const level of ["log", "warn", "error"] as const) mock.method(console, level, () => undefined);
  const answer = await new Invocation(event, { ...runtime, crash: new Promise<never>(() => undefined) })
    .serve()
    .finally(() => mock.restoreAll());
  return { started, answer, answeredAfter: (clock.now() - SENT_AT) / 60_000 };
}

describe("an event that Lambda delivers late", () => {
  const ownTimeout = { ServiceTimeout: "600" };

  for (const [what, minutes, fields] of [
    ["after CloudFormation's hour", 61, {}],
    ["after six hours, as a Delete", 360, { RequestType: "Delete", PhysicalResourceId: "made" }],
    ["after a shorter ServiceTimeout", 11, { ResourceProperties: ownTimeout }],
    [
      "after a component's ServiceTimeout",
      11,
      { ResourceProperties: { ...ownTimeout, PulumiRequest: JSON.stringify({ format: 1, call: CALL }) } },
    ],
  ] as [string, number, object][]) {
    it(`starts nothing ${what}`, async () => {
      const { started, answer } = await deliver(minutes, fields);
      assert.deepEqual([started, answer], [false, undefined]);
    });
  }

  it("starts nothing after another resource's failure has cancelled it", async () => {
    const { started, answer } = await deliver(5, {}, [
      ["It", "DELETE_IN_PROGRESS", 60],
      ["It", "CREATE_FAILED", 40],
    ]);
    assert.equal(started, false);
    assert.match(answer?.reason ?? "", /no longer waits/);
  });

  it("is served while CloudFormation waits, whatever has happened to other resources and earlier requests", async () => {
    const others: StackEvent[] = [
      ["Other", "CREATE_FAILED", 40],
      ["It", "CREATE_FAILED", 0.5],
    ];
    for (const events of [others, undefined]) {
      const { started, answer } = await deliver(5, {}, events);
      assert.ok(started && answer && answer.reason === undefined);
    }
  });

  it("is answered within the hour that began when it was sent", async () => {
    const { answer, answeredAfter } = await deliver(55);
    assert.match(answer?.reason ?? "", /had not finished .* all that ServiceTimeout allows/);
    assert.ok(answeredAfter < 60);
  });

  it("is served at any age if it is a test, which a user has copied from a log", async () => {
    assert.ok((await deliver(600, { Test: true })).started);
  });
});
