// The fence takes "0.0.0.0" for a foreign address and "127.1" for a name. Both lead to this test's own server with no
// look-up, so that even a broken fence sends nothing out.
import assert from "node:assert/strict";
import { execFile, execFileSync, execSync, spawnSync } from "node:child_process";
import { lookup, Resolver } from "node:dns/promises";
import { createServer } from "node:http";
import { promisify } from "node:util";
import { onLoopback, type LoopbackServer } from "../loopback";
import { run } from "../processes/subprocess";
import { environmentFor, pulumiServersAt } from "./environment.cjs";

const REFUSED = /The tests' fence refuses/;
const LOOK_UP = `require("dns").lookup("127.1", (error) => console.log(String(error)))`;

describe("the tests' fence", () => {
  let server: LoopbackServer;
  before(async () => (server = await onLoopback(createServer((_, response) => response.end("reached")))));
  after(() => server.close());

  it("lets this process reach loopback, and no other address", async () => {
    assert.equal(await (await fetch(server.url)).text(), "reached");
    await assert.rejects(fetch(server.url.replace("127.0.0.1", "0.0.0.0")), ({ cause }: Error) =>
      REFUSED.test(String(cause)),
    );
  });

  it("lets it look up no name", async () => {
    await assert.rejects(lookup("127.1"), REFUSED);
    const resolver = new Resolver();
    resolver.setServers([new URL(server.url).host]);
    await assert.rejects(resolver.resolve4("aws.invalid"), REFUSED);
  });

  const [node, args, bare] = [process.execPath, ["--eval", LOOK_UP], { env: {} }];
  const grandchild = `require("child_process").spawn(process.execPath, ${JSON.stringify(args)}, { env: {}, stdio: "inherit" })`;
  const STARTS: Record<string, () => unknown> = {
    execFile: async () => (await promisify(execFile)(node, args, bare)).stdout,
    execFileSync: () => execFileSync(node, args, bare),
    execSync: () => execSync(`"${node}" --eval '${LOOK_UP}'`, bare),
    spawnSync: () => spawnSync(node, args, bare).stdout,
    "another child": async () => (await run(node, ["--eval", grandchild], bare)).stdout,
  };
  for (const [way, start] of Object.entries(STARTS)) {
    it(`holds a Node that ${way} starts with an empty environment`, async () => {
      assert.match(String(await start()), REFUSED);
    });
  }

  it("lets only an install out, and gives that no AWS variable", () => {
    const env = { AWS_ACCESS_KEY_ID: "test" };
    const isFenced = (line: string) => environmentFor(line.split(" "), env).HTTPS_PROXY === "http://127.0.0.1:0";
    for (const line of ["npm add a", "/bin/pnpm add a", "go build .", "/venv/bin/python -m pip install a"]) {
      assert.deepEqual([isFenced(line), environmentFor(line.split(" "), env).AWS_ACCESS_KEY_ID], [false, undefined]);
    }
    for (const line of ["npm run test", "go run .", "pulumi up", "python a.py", "sh -c npm add"]) {
      assert.ok(isFenced(line), line);
    }
  });

  it("lets `pulumi install` out only once Pulumi's own servers are on loopback", () => {
    const isFenced = (line: string, env: NodeJS.ProcessEnv) =>
      environmentFor(line.split(" "), env).HTTPS_PROXY === "http://127.0.0.1:0";
    const local = pulumiServersAt(server.url);
    for (const line of ["pulumi --non-interactive install", "pulumi package add ./plugin"]) {
      const others = [{}, { PULUMI_API: server.url }, pulumiServersAt("https://pulumi.invalid")];
      assert.deepEqual(
        [local, ...others].map((env) => isFenced(line, env)),
        [false, true, true, true],
      );
    }
    assert.ok(isFenced("pulumi up", local));
  });
});
