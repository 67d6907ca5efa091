import assert from "node:assert/strict";
import { createServer } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { SSM } from "@aws-sdk/client-ssm";
import { bin } from "../../../../package.json";
import { LocalAws } from "../../../support/local-aws";
import { forward, loopbackOnly } from "../../../support/local-aws/gateway/forward";
import type { WireRequest } from "../../../support/local-aws/gateway/wire";
import { DEFAULT_REGION, DUMMY_KEYS, NO_REAL_ACCOUNT } from "../../../support/aws-isolation";
import { CHECKOUT } from "../../../support/checkout";
import { machineNode } from "../../../support/executables";
import { onLoopback } from "../../../support/loopback";
import { Ministack } from "../../../support/ministack";
import { Subprocess } from "../../../support/processes/subprocess";
import { APP } from "./pipelines";

const WRITERS = 20;

const SERVERS = {
  "the local AWS": async () => {
    const aws = await LocalAws.start({ quotas: true });
    let writes = 0;
    aws.ssm.lagMs = () => (++writes % 5 ? 0 : 500);
    return aws;
  },
  ministack: () => Ministack.start(),
};

function dict(url: string, words: string): Subprocess {
  const env = { ...DUMMY_KEYS, ...NO_REAL_ACCOUNT, AWS_DEFAULT_REGION: DEFAULT_REGION, AWS_ENDPOINT_URL: url };
  const command = join(CHECKOUT, bin["pulumi-aws-custom-resources"]);
  return new Subprocess(machineNode(), [command, "dict", ...words.split(" ")], { env });
}

/**
 * Stands in front of a server, and kills four writers, which it knows by their paths: one at its first read, one that
 * has just got a lock, and two whose write has arrived and who have no reply yet.
 */
function startKiller(url: string, writers: Subprocess[]) {
  const counts = { read: 0, lock: 0, write: 0 };
  const fatal = { read: [3], lock: [2], write: [4, 9] };
  const server = createServer(async (request, response) => {
    const body = await buffer(request);
    const headers = request.headers as WireRequest["headers"];
    const reply = await forward(loopbackOnly(url), { method: "POST", path: "/", headers, body }, "test");
    const { Name, Value } = JSON.parse(String(body)) as { Name?: string; Value?: string };
    const kind = Value === undefined ? "read" : Name === APP ? "write" : "lock";
    if (reply.statusCode === 200 && fatal[kind].includes(++counts[kind])) {
      await writers[Number(/\d+/.exec(request.url!)![0])]!.kill();
    }
    response.writeHead(reply.statusCode, reply.headers).end(reply.body);
  });
  return onLoopback(server);
}

for (const [name, start] of Object.entries(SERVERS)) {
  describe(`the dict command's processes, against ${name}`, function () {
    this.timeout(300_000);
    let server: Awaited<ReturnType<typeof start>>;
    let ssm: SSM;
    before(async () => {
      server = await start();
      const credentials = { accessKeyId: "test", secretAccessKey: "test" };
      ssm = new SSM({ endpoint: server.url, region: DEFAULT_REGION, credentials, maxAttempts: 10 });
    });
    after(() => server.stop());

    // Only the local AWS has the quotas and the lags that make this hard.
    if (name === "the local AWS") {
      it("lose no write that was reported as done, when 20 run at once and some are killed", async () => {
        const settings = { Type: "SecureString", KeyId: "alias/shop", Tier: "Advanced", Description: "Tags" } as const;
        const Tags = [{ Key: "team", Value: "shop" }];
        await ssm.putParameter({ Name: APP, Value: '{"old": 1.10}', Tags, ...settings });
        const writers: Subprocess[] = [];
        const killer = await startKiller(server.url, writers);
        for (let at = 0; at < WRITERS; at++) writers.push(dict(`${killer.url}/${at}`, `set ${APP} k${at}=${at}`));
        const results = await Promise.all(writers.map(({ result }) => result)).finally(() => killer.close());

        const { stdout } = await dict(server.url, `get ${APP} --show-secrets`).result;
        const values = JSON.parse(stdout) as Record<string, string>;
        assert.match(stdout, /"old": 1\.10,/);
        const survivors = [...results.entries()].filter(([, { code }]) => code !== 137);
        for (const [at, { code, output }] of survivors)
          assert.deepEqual([code, values[`k${at}`]], [0, `${at}`], output);
        assert.equal(survivors.length, WRITERS - 4);

        const { Parameters = [] } = await ssm.getParameterHistory({ Name: APP });
        const { Type, KeyId, Tier, Description, Version } = Parameters.at(-1)!;
        assert.deepEqual([{ Type, KeyId, Tier, Description }, Version], [settings, 1 + survivors.length + 2]);
      });
    }

    it("let one of two with the same --expect win, and name it in the history", async () => {
      const run = (words: string) => dict(server.url, words).result;
      assert.equal((await run("set /race tag=0 --create")).code, 0);
      const results = await Promise.all([1, 2].map((tag) => run(`set /race tag=${tag} --expect tag=0`)));
      const codes = results.map(({ code }) => code);
      assert.deepEqual(codes.toSorted(), [0, 3]);
      const winner = codes.indexOf(0) + 1;
      assert.equal(results[codes.indexOf(3)]?.output, `tag is ${winner} in /race, and was expected to be 0.\n`);
      const change = new RegExp(`^Version 2 .* arn:aws:.*\n  tag: 0 => ${winner}\nVersion 1 `);
      assert.match((await run("history /race tag")).stdout, change);
    });
  });
}
