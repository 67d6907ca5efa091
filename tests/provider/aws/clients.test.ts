import assert from "node:assert/strict";
import { createServer, type ServerResponse } from "node:http";
import { Readable } from "node:stream";
import { setTimeout } from "node:timers/promises";
import { CloudFormationClient, DescribeStacksCommand } from "@aws-sdk/client-cloudformation";
import { DescribeAddressesCommand, EC2Client } from "@aws-sdk/client-ec2";
import { GetFunctionCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { CopyObjectCommand, GetObjectCommand, S3Client } from "@aws-sdk/client-s3";
import { GetParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { createClients, isRefusal, isTransient, messageOf, TIMEOUTS, type Clients } from "../../../provider/aws";
import { onLoopback } from "../../support/loopback";
import { localReads, readsIn } from "../resources/parameter-store/reads";
import { LocalAws, VirtualClock } from "../../support/local-aws";

const ARGS = { parameter: "/a", default: "never used" };

describe("a client", () => {
  it("is shared just when its settings are the same, functions included", () => {
    const { client } = createClients({ region: "eu-west-1", clock: new VirtualClock() });
    const [one, two] = ["one", "two"].map((accessKeyId) => async () => ({ accessKeyId, secretAccessKey: "test" }));
    assert.equal(client(SSMClient, { credentials: one }), client(SSMClient, { credentials: one }));
    assert.notEqual(client(SSMClient, { credentials: one }), client(SSMClient, { credentials: two }));
  });
});

describe("a call to AWS", () => {
  it("is repeated after a server's error and a lost reply", async () => {
    const { aws, parameter } = localReads();
    aws.ssm.put("/a", "1");
    aws.faults.serverError("ssm:*", { times: 1 });
    aws.faults.dropReply("ssm:*", { times: 1 });
    await parameter.up(ARGS);
    assert.equal(parameter.data.value, "1");
  });

  it("is given up after three tries in an outage", async () => {
    const { aws, parameter } = localReads();
    aws.faults.serverError("ssm:*");
    await assert.rejects(parameter.up(ARGS), /Cannot read \/a: ssm:GetParameters failed with InternalFailure/);
    assert.equal(aws.calls.length, 3);
  });

  it("says that the keys are wrong", async () => {
    await assert.rejects(localReads().parameter.up(ARGS, { account: { accessKey: "unheard-of" } }), {
      message: /^Cannot read \/a: AWS does not accept the credentials \(.*\)\. Check the keys or the profile\.$/,
    });
  });

  it("says that an endpoint cannot be reached, though Node's error has no text of its own", async () => {
    const refused = Object.assign(new AggregateError([new Error("connect ECONNREFUSED")]), { code: "ECONNREFUSED" });
    const requestHandler = { handle: () => Promise.reject(refused) };
    await assert.rejects(localReads().parameter.up(ARGS, { requestHandler }), {
      message:
        "Cannot read /a: ssm:GetParameters got no answer (connect ECONNREFUSED). " +
        "Check the network, the region and any custom endpoint.",
    });
  });

  it("does not wait for ever for an endpoint that never answers", async () => {
    const aws = await LocalAws.start();
    aws.faults.neverAnswer("ssm:*");
    const { parameter } = readsIn({
      clock: new VirtualClock(),
      requestHandler: { ...TIMEOUTS, requestTimeout: 20 },
      account: { endpoints: [{ ssm: aws.url }] },
    });
    await assert.rejects(parameter.up(ARGS), /ssm:GetParameters got no answer/).finally(() => aws.stop());
  });

  it("is repeated when its reply stalls in the body", async () => {
    const aws = await LocalAws.start();
    aws.ssm.put("/a", "1");
    const stall = aws.faults.stallReply("ssm:*", { times: 1 });
    const { parameter } = readsIn({
      clock: new VirtualClock(),
      requestHandler: { ...TIMEOUTS, requestTimeout: 500 },
      account: { endpoints: [{ ssm: aws.url }] },
    });
    await parameter.up(ARGS).finally(() => aws.stop());
    assert.deepEqual([stall.hits, parameter.data.value], [1, "1"]);
  });

  for (const [code, status, message, calls] of [
    ["LimitExceededException", 400, "Cannot exceed quota for PoliciesPerRole: 10", 4],
    ["LimitExceededException", 429, "Maximum number of API keys reached", 4],
    ["ServiceQuotaExceededException", 429, "Too many schedules", 4],
    ["LimitExceededException", 400, "Rate exceeded for stream orders", 51],
    ["RequestLimitExceeded", 503, "Request limit exceeded.", 51],
  ] as const) {
    it(`is made ${calls} times while AWS says ${code}: ${message}`, async () => {
      const { aws, parameter } = localReads();
      aws.faults.fail("ssm:*", { code, status, message });
      await assert.rejects(parameter.up(ARGS), { message: new RegExp(`${code}: ${message}`) });
      assert.equal(aws.calls.length, calls);
    });
  }

  it("quotes nothing of a reply that cannot be read", async () => {
    const reply = () => ({ statusCode: 200, headers: {}, body: Readable.from([Buffer.from('{"Value": hunter2}')]) });
    const requestHandler = { handle: async () => ({ response: reply() }) };
    await assert.rejects(localReads().parameter.up(ARGS, { requestHandler }), {
      message:
        "Cannot read /a: ssm:GetParameters got a reply that cannot be read. Check any proxy and any custom endpoint.",
    });
  });
});

const credentials = { accessKeyId: "test", secretAccessKey: "test" };
const clientsWith = (endpoint: string, settings: object) =>
  createClients({
    region: "eu-west-1",
    clock: new VirtualClock(),
    endpointOf: () => endpoint,
    settings: { credentials, ...settings },
  });

const PROTOCOLS: Record<string, (clients: Clients) => Promise<unknown>> = {
  JSON: ({ client }) => client(SSMClient).send(new GetParameterCommand({ Name: "/a" })),
  query: ({ client }) => client(CloudFormationClient).send(new DescribeStacksCommand()),
  EC2: ({ client }) => client(EC2Client).send(new DescribeAddressesCommand()),
  "REST with JSON": ({ client }) => client(LambdaClient).send(new GetFunctionCommand({ FunctionName: "a" })),
  "REST with XML": ({ client }) => client(S3Client).send(new GetObjectCommand({ Bucket: "a", Key: "b" })),
};

describe("a 5xx that is not AWS's own", () => {
  for (const [protocol, call] of Object.entries(PROTOCOLS)) {
    it(`is an outage for a service that speaks ${protocol}, with HTML or with nothing`, async () => {
      for (const [status, html] of [500, 503, 522].flatMap((it) => [[it, true] as const, [it, false] as const])) {
        const aws = new LocalAws({ clock: new VirtualClock() });
        aws.faults.gatewayError("*", { status, html });
        const clients = clientsWith("http://127.0.0.1", { requestHandler: aws.requestHandler });
        const error = await call(clients).catch((thrown: unknown) => thrown);
        assert.deepEqual([isTransient(error), isRefusal(error), aws.calls.length], [true, false, 3]);
        assert.match(messageOf(error), new RegExp(`^\\w+:\\w+ failed with HTTP ${status} [\\w ]+, with no message$`));
      }
    });
  }
});

describe("a reply's body", () => {
  const requestHandler = { ...TIMEOUTS, requestTimeout: 500 };
  const getObject = async ({ client }: Clients) =>
    (await client(S3Client).send(new GetObjectCommand({ Bucket: "a", Key: "b" }))).Body!;

  async function served<Value>(answer: (response: ServerResponse) => unknown, call: (it: Clients) => Promise<Value>) {
    const server = await onLoopback(
      createServer((request, response) => void request.resume().on("end", () => answer(response))),
    );
    return call(clientsWith(server.url, { requestHandler, forcePathStyle: true })).finally(server.close);
  }

  async function drip(response: ServerResponse, text: string, times: number, last = "") {
    for (let sent = 0; sent < times && !response.closed; sent++) await setTimeout(50, response.write(text));
    response.end(last);
  }

  it("may not trickle for ever", async () => {
    const error = await served((response) => drip(response, " ", Infinity), PROTOCOLS.JSON!).catch(messageOf);
    assert.match(String(error), /^ssm:GetParameter got no answer \(the reply stalled half-way\)\. Check the network/);
  });

  it("may not stall in a stream that the caller reads", async () => {
    const read = async (clients: Clients) => (await getObject(clients)).transformToString();
    await assert.rejects(
      served((response) => response.write("a"), read),
      /stalled/,
    );
  });

  it("may take long while it keeps coming, or while its reader is slow", async () => {
    const read = (pause: number) => async (clients: Clients) =>
      (await (await setTimeout(pause, await getObject(clients))).transformToString()).length;
    assert.equal(await served((response) => drip(response, "a".repeat(2000), 25), read(0)), 50_000);
    assert.equal(await served((response) => response.end("a".repeat(1e6)), read(1200)), 1e6);
  });

  it("may be spaces for as long as S3 takes to copy an object", async () => {
    const result = "<CopyObjectResult><ETag>1</ETag></CopyObjectResult>";
    const copied = await served(
      (response) => drip(response.setHeader("x-amz-id-2", "1"), " ", 25, result),
      ({ client }) => client(S3Client).send(new CopyObjectCommand({ Bucket: "a", Key: "b", CopySource: "a/c" })),
    );
    assert.equal(copied.CopyObjectResult?.ETag, "1");
  });
});
