import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CloudFormationDriver } from "../../../sdk/testing";
import { tinyHandlers } from "./tiny-handlers";
import { onLoopback } from "../../support/loopback";

// A zombie has ended, though it still answers a signal.
const isRunning = (pid: unknown) => /^\s*[^Z\s]/.test(String(spawnSync("ps", ["-o", "stat=", "-p", `${pid}`]).stdout));

describe("CloudFormation driver: Lambda", function () {
  this.timeout(30_000);
  const { start, write } = tinyHandlers();

  for (const [what, handler, ending, containers, log] of [
    ["an error", `throw new Error("boom")`, "threw", [1, 1, 1], /Invoke Error.*boom/],
    ["an exit", "process.exit(3)", "crashed", [1, 2, 3], /exit status 3/],
    ["an uncaught exception", "await new Promise(() => setImmediate(() => x))", "crashed", [1, 2, 3], /Uncaught/],
    ["an unhandled rejection", "await new Promise(() => Promise.reject(1))", "crashed", [1, 2, 3], /Unhandled/],
    ["a module that fails to load", "(", "crashed", [1, 2, 3], /SyntaxError/],
    ["a timeout", "for (;;);", "timed-out", [1, 2, 3], /timed out/],
  ] as const) {
    it(`retries ${what} twice`, async () => {
      const driver = await start(handler, { timeoutSeconds: ending === "timed-out" ? 0.2 : 20 });
      assert.deepEqual(
        await driver.invoke({}),
        containers.map((container) => ({ container, ending })),
      );
      assert.match(driver.logs, log);
    });
  }

  it("lets a handler replace the runtime's process listeners", async () => {
    const driver = await start(`
      process.removeAllListeners("unhandledRejection");
      await new Promise((resolve) => { process.on("unhandledRejection", resolve); Promise.reject(1); });`);
    assert.deepEqual(await driver.invoke({}), [{ container: 1, ending: "returned" }]);
  });

  it("quotes the endings and the log when there is no reply", async () => {
    const driver = await start(`throw "boom"`);
    await assert.rejects(driver.create(), /on Create\. Every event must get a reply.*threw, threw, threw.*boom/s);
  });

  it("gives a context, and an environment that inherits nothing", async () => {
    process.env.DRIVER_TEST_LEAK = "1";
    const driver = await start(
      "console.log(JSON.stringify({ ...context, ...process.env, left: context.getRemainingTimeInMillis() }))",
      { timeoutSeconds: 10, env: { GIVEN: "yes" } },
    );
    await driver.invoke({}).finally(() => delete process.env.DRIVER_TEST_LEAK);
    const seen = JSON.parse(driver.logs);
    assert.deepEqual([seen.DRIVER_TEST_LEAK, seen.GIVEN, seen.AWS_REGION], [undefined, "yes", "eu-west-1"]);
    assert.ok(seen.invokedFunctionArn.endsWith(`:function:${seen.functionName}`) && seen.awsRequestId);
    assert.ok(seen.left > 5000 && seen.left <= 10_000);
  });

  it("delivers self-invocations, and cuts the chain at 16", async () => {
    const driver = await start(`
      const { hop = 1 } = event;
      await (hop == properties.Hops ? reply() : invoke(context.invokedFunctionArn, { ...event, hop: hop + 1 }));`);
    assert.equal((await driver.create({ Hops: 16 })).events[0]?.invocations.length, 16);
    assert.deepEqual(driver.iamActions, ["lambda:InvokeFunction"]);
    await assert.rejects(driver.update({ Hops: 17 }), /sent none.*cuts a chain/s);
  });

  it("refuses AWS calls when it has no endpoint", async () => {
    const driver = await start(`
      const { SSM } = require("@aws-sdk/client-ssm"), { STS } = require("@aws-sdk/client-sts");
      const calls = [new SSM().getParameter({ Name: "a" }), new STS().getCallerIdentity(), invoke("other", {})];
      await reply({ Data: { ...(await Promise.all(calls.map((call) => call.catch((error) => error.message)))) } });`);
    const messages = Object.values((await driver.create()).data).join("\n");
    assert.match(messages, /refused ssm GetParameter.*\n.*refused sts GetCallerIdentity.*\n.*refused lambda POST/);
    assert.match(driver.logs, /Set its endpoint option/);
  });

  it("passes other calls on to the endpoint", async () => {
    const paths: unknown[] = [];
    const emulator = createServer((request, response) => response.end(void paths.push(request.url)));
    const { url, close } = await onLoopback(emulator.unref());
    const driver = await start(`await invoke("other", {}); await fetch(process.env.AWS_ENDPOINT_URL + "/direct");`, {
      endpoint: url,
    });
    await driver.invoke({}).finally(close);
    assert.deepEqual([paths, driver.iamActions], [["/2015-03-31/functions/other/invocations", "/direct"], []]);
  });

  it("refuses bad options by name", async () => {
    await assert.rejects(start("", { timeoutSeconds: 0 }), /timeoutSeconds must be/);
    await assert.rejects(start("", { endpoint: "" }), /endpoint must be a URL/);
    await assert.rejects(CloudFormationDriver.start({ handler: "absent.js", type: "Tiny" }), /no handler at/);
  });

  it("leaves nothing running after stop(), in mid-invocation too", async () => {
    const driver = await start(`
      console.log(process.pid, require("node:child_process").spawn("sleep", ["20"]).pid);
      await new Promise(() => {});`);
    const interrupted = assert.rejects(driver.create(), /has been stopped/);
    while (!driver.logs) await sleep(20);
    const pids = driver.logs.trim().split(" ");
    assert.equal(pids.filter(isRunning).length, 2);
    await Promise.all([driver.stop(), interrupted]);
    while (pids.some(isRunning)) await sleep(20);
  });

  it("ends a busy container when its parent is killed", async () => {
    const handler = write("console.log(process.pid); for (const end = Date.now() + 40_000; Date.now() < end; );");
    const program = `
      require(${JSON.stringify(require.resolve("../../../sdk/testing"))})
        .CloudFormationDriver.start({ handler: ${JSON.stringify(handler)}, type: "Tiny" })
        .then((driver) => { driver.create(); setInterval(() => driver.logs && console.log(driver.logs), 50); });`;
    const parent = spawn(process.execPath, ["-r", require.resolve("ts-node/register"), "-e", program], {
      env: { ...process.env, TMPDIR: dirname(handler) },
    });
    const pid = parseInt(String(await once(parent.stdout, "data")));
    const ranBefore = isRunning(pid);
    parent.kill("SIGKILL");
    assert.ok(ranBefore);
    while (isRunning(pid)) await sleep(50);
  });
});
