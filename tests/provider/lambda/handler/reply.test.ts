import assert from "node:assert/strict";
import { createServer } from "node:http";
import { mock } from "node:test";
import fc from "fast-check";
import * as v from "valibot";
import type { CustomResourceEvent } from "../../../../sdk/testing";
import { verdictOf } from "../../../../sdk/testing/reply-rules";
import { eventOf } from "../../../../provider/lambda/handler/event";
import { Invocation } from "../../../../provider/lambda/handler/invocation";
import { resolveOperation } from "../../../../provider/lambda/handler/operation";
import { replyOf, send } from "../../../../provider/lambda/handler/reply";
import { scheduleOf } from "../../../../provider/lambda/handler/schedule";
import type { AnyLifecycle } from "../../../../provider/lifecycle";
import { VirtualClock } from "../../../support/local-aws";
import { onLoopback } from "../../../support/loopback";

const eventTo = (ResponseURL: string, fields = {}) =>
  eventOf({
    RequestType: "Create",
    ResponseURL,
    StackId: `arn:aws:cloudformation:eu-west-1:000000000000:stack/${"s".repeat(128)}/1`,
    LogicalResourceId: "L".repeat(255),
    ...fields,
  })!;

describe("a reply", () => {
  const awkward = fc.constantFrom("\u001b[31m", "\u001b", "\0", "\n", "\u009b", "\ud83d", "😀", "ü", '"', "\\", " ");
  const piece = fc.string({ unit: fc.oneof(awkward, fc.string({ unit: "binary", minLength: 1, maxLength: 1 })) });
  const text = fc.tuple(piece, fc.oneof(fc.nat(3), fc.nat(1500))).map(([it, times]) => it.repeat(times));
  const anything = fc.anything({ withBigInt: true, withDate: true, withMap: true, withNullPrototype: true });
  const circular: Record<string, unknown> = {};
  circular.self = circular;
  const hostile = fc.constantFrom(circular, Symbol("s"), Object.assign(new Error(), { message: circular }));
  const result = fc.record(
    { id: fc.oneof(text, piece), data: fc.dictionary(piece, fc.oneof(text, anything, hostile)), secret: fc.boolean() },
    { requiredKeys: [] },
  );
  const error = fc.oneof(text.map(Error), text, anything, hostile);
  const operation = fc.oneof(
    fc.oneof({ arbitrary: result, weight: 4 }, { arbitrary: anything, weight: 1 }).map((it) => () => it),
    error.map((it) => () => Promise.reject(it)),
  );
  const fields = fc.oneof(
    fc.constantFrom(
      {},
      { ResourceProperties: { PulumiRequest: '{"format":1,"call":{"operation":"create","input":{}}}' } },
    ),
    fc.record({
      RequestType: fc.constantFrom("Update", "Delete"),
      PhysicalResourceId: fc.string({ minLength: 1, maxLength: 1024, size: "max" }),
      Test: fc.constant(true),
    }),
  );

  it("is well-formed and at most 4,096 bytes, whatever the lifecycle returns or throws", async () => {
    const statuses = new Set<string>();
    const property = fc.asyncProperty(operation, fields, async (run, given) => {
      const event = eventTo("http://127.0.0.1/reply", given);
      const lifecycle = { type: "Any", schema: v.object({}), create: run, update: run, delete: run } as AnyLifecycle;
      const answer = await new Invocation(event, {
        load: () => lifecycle,
        resolveOperation,
        functionArn: "function",
        schedule: scheduleOf(event, 0, 900_000),
        clock: new VirtualClock(0),
        crash: new Promise(() => undefined),
      }).serve();
      const body = Buffer.from(replyOf(event, answer!));
      const put = { method: "PUT", exactUrl: true, contentType: "", overran: false, accepted: true };
      const verdict = verdictOf(
        [{ ...put, body, contentLength: String(body.length) }],
        event as unknown as CustomResourceEvent,
      );
      assert.ok("answer" in verdict, JSON.stringify(verdict));
      statuses.add(verdict.answer.status);
    });
    for (const level of ["warn", "error"] as const) mock.method(console, level, () => undefined);
    await fc.assert(property, { seed: 4096, numRuns: 500 }).finally(() => mock.restoreAll());
    assert.equal(statuses.size, 2);
  });

  it("is tried for half a minute, and then thrown back to Lambda without its URL", async () => {
    let puts = 0;
    const server = createServer((request, response) =>
      ++puts % 2 ? request.destroy() : response.writeHead(503).end(),
    );
    const { url, close } = await onLoopback(server);
    const event = eventTo(`${url}/reply?signature`);
    const clock = new VirtualClock(0);
    await assert
      .rejects(send(event, "{}", clock, 900_000), { message: "CloudFormation did not accept the reply: HTTP 503." })
      .finally(close);
    assert.deepEqual([puts, Math.round(clock.now() / 1000)], [10, 33]);
  });
});
