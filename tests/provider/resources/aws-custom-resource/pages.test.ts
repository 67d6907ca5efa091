import assert from "node:assert/strict";
import { withoutMarkers } from "../../../../provider/resources/aws-custom-resource/data";
import { mergePages } from "../../../../provider/resources/aws-custom-resource/merge-pages";
import { readPages } from "../../../../provider/resources/aws-custom-resource/pages";
import { actionFor, type Action } from "../../../../provider/resources/aws-custom-resource/service";
import type { Shape } from "../../../../provider/resources/aws-custom-resource/sdk-schema";
import { xmlOf } from "../../../../sdk/testing/xml";
import { InLambdaMode, InLocalMode, MODES, type Resource } from "./modes";
import { xml, type Reply } from "./scripted-aws";

const GROUPS = "DescribeLogGroups";
const groups = (more: object = {}) => ({ service: "logs", action: GROUPS, ...more });
const page = (names: string[], nextToken?: string): Reply => ({
  body: { logGroups: names.map((logGroupName) => ({ logGroupName })), nextToken },
});
const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, at) => `${prefix}${at}`);
const emptyPages = (count: number) => numbered("token", count).map((token) => page([], token));
const error = (__type: string): Reply => ({ status: 400, body: { __type, message: "as scripted" } });
const waiting = (waitFor: object) => ({
  onCreate: { service: "logs", action: "deleteLogGroup", waitFor: { timeoutSeconds: 5, ...waitFor } },
});
const s3 = (action: string, more = {}) => ({ service: "S3", action, parameters: { Bucket: "assets", ...more } });
const listing = (result: object): Reply => ({ body: xmlOf({ ListBucketResult: result }) });
const counted = (Key: string, NextContinuationToken?: string) =>
  listing({ KeyCount: 1, Contents: { Key }, ...(NextContinuationToken && { NextContinuationToken }) });
const FIRST = "logGroups.0.logGroupName";

for (const [mode, Class] of MODES) {
  describe(`pages in ${mode} mode`, () => {
    let resource: Resource;
    beforeEach(() => (resource = new Class()));
    const fields = () => withoutMarkers(resource.data);
    const requests = (action = GROUPS) =>
      resource.aws.sent.flatMap((it) => (it.action === action ? [JSON.parse(it.body) as object] : []));

    describe("of a lookup", () => {
      it("follow the first page's items, and leave no token", async () => {
        resource.aws.reply(GROUPS, page(["a"], "2"), page([], "3"), page(["b"]));
        await resource.up({ onCreate: groups({ parameters: { logGroupNamePrefix: "/" } }) });
        assert.deepEqual(fields(), { [FIRST]: "a", "logGroups.1.logGroupName": "b" });
        assert.deepEqual(requests().at(-1), { logGroupNamePrefix: "/", nextToken: "3" });
      });

      it("are joined where the list and the token are nested", async () => {
        const action = "DescribeEngineDefaultParameters";
        const defaults = (ParameterName: string, Marker?: string) =>
          xml(action, { EngineDefaults: { Marker, Parameters: { Parameter: { ParameterName } } } });
        resource.aws.reply(action, defaults("a", "2"), defaults("b"));
        await resource.up({ onCreate: { service: "RDS", action } });
        assert.equal(fields()["EngineDefaults.Parameters.1.ParameterName"], "b");
      });

      it("are followed where the SDK has no paginator, if the request takes the token", async () => {
        const rules = (Name: string, NextToken?: string) => ({ body: { Rules: [{ Name }], NextToken } });
        resource.aws.reply("ListRules", rules("a", "2"), rules("b"));
        await resource.up({ onCreate: { service: "EventBridge", action: "listRules" } });
        assert.deepEqual([fields()["Rules.1.Name"], requests("ListRules")], ["b", [{}, { NextToken: "2" }]]);
      });

      for (const [what, more] of [
        ["its own page size", { parameters: { limit: 1 } }],
        ["its own token", { parameters: { nextToken: "1" } }],
        ["all of its outputPaths", { outputPaths: [FIRST] }],
        ["the item that its outputPaths name", { outputPaths: ["logGroups.0"] }],
      ] as const) {
        it(`are not followed when it has ${what}`, async () => {
          resource.aws.reply(GROUPS, page(["a"], "2"), page(["b"]));
          await resource.up({ onCreate: groups(more) });
          assert.deepEqual([requests().length, fields()[FIRST]], [1, "a"]);
        });
      }

      it("end at a token that comes back", async () => {
        const events = (message: string[], nextForwardToken: string) => ({
          body: { events: message.map((it) => ({ message: it })), nextForwardToken },
        });
        resource.aws.reply("GetLogEvents", events(["a"], "f/1"), events([], "f/1"));
        await resource.up({ onCreate: { service: "logs", action: "getLogEvents" } });
        assert.deepEqual(fields(), { "events.0.message": "a", nextForwardToken: "f/1" });
        assert.equal(requests("GetLogEvents").length, 2);
      });

      it("are joined even if their items are alike", async () => {
        resource.aws.reply(GROUPS, page(["a"], "2"), page(["a"]));
        await resource.up({ onCreate: groups() });
        assert.equal(fields()["logGroups.1.logGroupName"], "a");
      });

      it("are followed by a token inside a wrapper, where the SDK has no paginator", async () => {
        const parts = (PartNumber: number, more: object) => ({
          body: xmlOf({ Response: { ObjectParts: { Part: { PartNumber }, PartsCount: 2, ...more } } }),
        });
        const pages = [parts(1, { IsTruncated: true, NextPartNumberMarker: 1 }), parts(2, { IsTruncated: false })];
        resource.aws.reply("GET /assets/a", ...pages);
        await resource.up({ onCreate: s3("getObjectAttributes", { Key: "a" }) });
        assert.deepEqual(fields(), {
          "ObjectParts.IsTruncated": "false",
          "ObjectParts.Parts.0.PartNumber": "1",
          "ObjectParts.Parts.1.PartNumber": "2",
          "ObjectParts.TotalPartsCount": "2",
        });
      });

      it("are followed by every part of a token", async () => {
        const more = { IsTruncated: true, NextKeyMarker: "a", NextVersionIdMarker: "1" };
        const pages = [listing({ Version: { Key: "a" }, ...more }), listing({ Version: { Key: "b" } })];
        resource.aws.reply("GET /assets/", ...pages);
        await resource.up({ onCreate: s3("listObjectVersions") });
        const { "key-marker": key, "version-id-marker": version } = resource.aws.sent[1]!.query;
        assert.deepEqual([fields()["Versions.1.Key"], key, version], ["b", "a", "1"]);
      });

      it("are followed with a page size that the action requires", async () => {
        const cidrs = (cidr: string, more = {}) => ({
          body: xmlOf({ Response: { byoipCidrSet: { item: { cidr } }, ...more } }),
        });
        resource.aws.reply("DescribeByoipCidrs", cidrs("a", { nextToken: "2" }), cidrs("b"));
        await resource.up({
          onCreate: { service: "EC2", action: "describeByoipCidrs", parameters: { MaxResults: 5 } },
        });
        assert.equal(fields()["ByoipCidrs.1.Cidr"], "b");
        assert.match(resource.aws.sent[1]!.body, /MaxResults=5/);
      });

      it("are all counted, even if outputPaths names only the count", async () => {
        resource.aws.reply("GET /assets/", counted("a", "2"), counted("b"));
        await resource.up({ onCreate: { ...s3("listObjectsV2"), outputPaths: ["KeyCount"] } });
        assert.deepEqual(fields(), { KeyCount: "2" });
      });

      for (const [what, replies, message] of [
        ["the 100th", [page(["a"], "first"), ...emptyPages(200)], /after page 100, .*the limit is 100 pages .* filter/],
        ["10,000 fields", [page(numbered("a", 6000), "2"), page(numbered("b", 6000), "3")], /after page 2, .*limit/],
        ["one that fails", [page(["a"], "2"), error("InvalidParameterException")], /after page 1, .*InvalidParameter/],
      ] as const) {
        it(`fail it at ${what}, whatever errors it ignores`, async () => {
          resource.aws.reply(GROUPS, ...replies);
          await assert.rejects(resource.up({ onCreate: groups({ ignoreErrorCodesMatching: "." }) }), message);
        });
      }

      it("fail it if they cannot be followed, unless it asks for one", async () => {
        resource.aws.reply("GET /assets/", listing({ IsTruncated: true, Contents: { Key: "a" } }));
        await assert.rejects(resource.up({ onCreate: s3("listObjects") }), /has more pages, and no token.* page size/);
        await resource.up({ onCreate: s3("listObjects", { MaxKeys: 1 }) });
        assert.equal(fields()["Contents.0.Key"], "a");
      });
    });

    it("are not followed for onDelete, whose response nobody reads", async () => {
      resource.aws.reply(GROUPS, page(["a"], "2"), page(["b"]));
      await resource.up({ onDelete: groups() });
      await resource.destroy();
      assert.equal(requests().length, 1);
    });

    describe("of a wait", () => {
      const gone = { action: GROUPS, path: "logGroups.0", gone: true };

      for (const parameters of [{}, { limit: 1 }]) {
        it(`are read to the last before it takes something for gone, with ${JSON.stringify(parameters)}`, async () => {
          resource.aws.reply(GROUPS, page([], "2"), page(["a"]), page([], "2"), page([]));
          await resource.up(waiting({ ...gone, parameters }));
          assert.equal(requests().length, 4);
          assert.match(resource.log, /it still exists/);
        });
      }

      it("show a value that the first does not have", async () => {
        resource.aws.reply(GROUPS, page([], "2"), page(["a"], "3"), page(["b"]));
        await resource.up(waiting({ action: GROUPS, path: FIRST, equals: "a" }));
        assert.deepEqual([fields()["WaitFor.logGroups.1.logGroupName"], requests().length], ["b", 3]);
      });

      it("stop at the one that has the path, when it has its own page size", async () => {
        resource.aws.reply(GROUPS, page(["a"], "2"), page(["b"]));
        await resource.up(waiting({ action: GROUPS, path: FIRST, parameters: { limit: 1 } }));
        assert.deepEqual(fields(), { [`WaitFor.${FIRST}`]: "a", "WaitFor.nextToken": "2" });
      });

      it("are not needed for a field that is gone from an item on the first", async () => {
        resource.aws.reply(GROUPS, page(["a"], "2"), ...emptyPages(500));
        await resource.up(waiting({ ...gone, path: "logGroups.0.retentionInDays", parameters: { limit: 1 } }));
        assert.equal(requests().length, 1);
      });

      it("are all counted before it compares a count", async () => {
        resource.aws.reply("GET /assets/", counted("a", "2"), counted("b"), counted("a"));
        await resource.up(waiting({ ...s3("listObjectsV2"), path: "KeyCount", equals: 1 }));
        assert.equal(resource.aws.count("GET /assets/"), 3);
      });

      it("fail it if the response that ends it would lack one", async () => {
        resource.aws.reply(GROUPS, page(["a"], "2"), error("AccessDeniedException"));
        await assert.rejects(
          resource.up(waiting({ action: GROUPS, path: FIRST })),
          /a part of its answer: access denied/,
        );
      });

      it("do not mean gone at the limit", async () => {
        resource.aws.reply(GROUPS, ...emptyPages(500));
        await assert.rejects(resource.up(waiting(gone)), /timed out .* not found so far, .* stopped after page 100/);
      });

      it("do not mean gone when a later one is not found", async () => {
        const look = [page([], "2"), error("ResourceNotFoundException")];
        resource.aws.reply(GROUPS, ...look, ...look);
        await assert.rejects(resource.up(waiting({ ...gone, timeoutSeconds: 2 })), /timed out .* stopped after page 1/);
      });

      it("do not mean gone when they cannot be followed", async () => {
        const body = "<ListBucketResult><IsTruncated>true</IsTruncated></ListBucketResult>";
        resource.aws.reply("GET /assets/", { body });
        const list = { service: "S3", action: "listObjects", parameters: { Bucket: "assets" } };
        await assert.rejects(resource.up(waiting({ ...list, path: "Contents.0", gone: true })), /has more pages/);
      });
    });
  });
}

describe("a response with a next token", () => {
  /** How many more pages are asked for, of an action that is DescribeLogGroups but for these parts. */
  async function laterPagesOf(parts: Partial<Action>): Promise<number> {
    const action = { ...actionFor({ name: "onCreate", ...groups() }), ...parts };
    const request = { name: "onCreate", service: "logs", action: action.name };
    let count = 0;
    const first = { response: { nextToken: "2" }, fields: [] };
    await readPages(
      request,
      action,
      first,
      () => true,
      async () => (count++, {}),
    );
    return count;
  }

  it("is followed for a search, and never for a call that changes something", async () => {
    const countOf = (name: string) => laterPagesOf({ name, paginate: undefined });
    assert.deepEqual([await countOf("Scan"), await countOf("ExecuteStatement")], [1, 0]);
  });

  it("is followed with an SDK that has neither schemas nor a paginator", async () => {
    assert.equal(await laterPagesOf({ request: undefined, response: undefined, paginate: undefined }), 1);
  });
});

describe("a list of Route 53's records", () => {
  it("goes on from the next name, without a part of the start that no longer applies", async () => {
    const names = ["HostedZoneId", "StartRecordName", "StartRecordType", "StartRecordIdentifier"];
    const shape = {
      getMemberSchemas: () => Object.fromEntries(names.map((it) => [it, {}])),
      getSchema: () => ({ 4: names, 6: 1 }),
    } as unknown as Shape;
    const action = { name: "ListResourceRecordSets", request: shape } as Action;
    const parameters = { HostedZoneId: "Z", StartRecordName: "a.", StartRecordIdentifier: "blue" };
    const next = { NextRecordName: "b.", NextRecordType: "A", NextRecordIdentifier: undefined };
    const sent: object[] = [];
    const { fields } = await readPages(
      { name: "onCreate", service: "Route53", action: action.name, parameters },
      action,
      { response: { Sets: ["a."], IsTruncated: true, ...next }, fields: [] },
      (_, wantsOnePage) => !wantsOnePage,
      async (token) => (sent.push(token), { Sets: ["b."], IsTruncated: false }),
    );
    assert.deepEqual(sent, [{ StartRecordName: "b.", StartRecordType: "A", StartRecordIdentifier: undefined }]);
    assert.deepEqual(
      fields.map(({ value }) => value),
      ["a.", "b.", "false"],
    );
  });
});

describe("a field beside the lists of several pages", () => {
  for (const [rule, pages, merged] of [
    [
      "is added up if it counts its page",
      [
        { L: [1], Quantity: 1 },
        { L: [2], Quantity: 1 },
      ],
      { L: [1, 2], Quantity: 2 },
    ],
    [
      "is added up if it is DynamoDB's count",
      [
        { Count: 1, ScannedCount: 5 },
        { Count: 2, ScannedCount: 5 },
      ],
      { Count: 3, ScannedCount: 10 },
    ],
    ["stays if it is a total", [{ TotalCount: 7 }, { TotalCount: 7 }], { TotalCount: 7 }],
    ["is absent if it counts something else", [{ CapacityUnits: 5 }, { CapacityUnits: 5 }], {}],
    [
      "is absent if the pages disagree",
      [
        { Text: "a", Name: "n" },
        { Text: "b", Name: "n" },
      ],
      { Name: "n" },
    ],
    [
      "is not doubled if it is a list that each repeats",
      [
        { L: [1], Same: [0] },
        { L: [2], Same: [0] },
      ],
      { L: [1, 2], Same: [0] },
    ],
  ] as const) {
    it(rule, () => assert.deepEqual(JSON.parse(JSON.stringify(mergePages([...pages], true))), merged));
  }
});

describe("later pages in CloudFormation's reply", () => {
  it("give a template their fields, and no marker", async () => {
    const resource = new InLambdaMode();
    resource.aws.reply(GROUPS, page([], "2"), page(["a"]));
    const Create = JSON.stringify(groups({ outputPaths: ["logGroups"] }));
    const { attributes } = await resource.function.serve({ ResourceProperties: { Create } });
    assert.deepEqual(attributes, { [FIRST]: "a" });
  });
});

describe("a secret on a later page", () => {
  async function lookUp<Kind extends Resource>(resource: Kind): Promise<Kind> {
    const first = { Parameters: [{ Type: "String", Value: "plain" }], NextToken: "2" };
    const second = { Parameters: [{ Type: "SecureString", Value: "hunter2" }] };
    resource.aws.reply("GetParametersByPath", { body: first }, { body: second });
    await resource.up({ onCreate: { service: "SSM", action: "getParametersByPath" } });
    return resource;
  }

  it("is a secret in local mode", async () => {
    assert.deepEqual((await lookUp(new InLocalMode())).secretKeys, ["Parameters.1.Value"]);
  });

  it("fails the lookup in Lambda mode, as one on the first page does", async () => {
    await assert.rejects(lookUp(new InLambdaMode()), /The result holds a secret/);
  });
});
