// As in fence.test.ts, "0.0.0.0" and "127.1" lead nowhere but to this test's own server.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { pythonTool } from "../install/python-tools";
import { onLoopback } from "../loopback";
import { run } from "../processes/subprocess";

const PROGRAM = `
import socket, subprocess, sys
port, node = int(sys.argv[1]), sys.argv[2]
for host in ["127.0.0.1", "0.0.0.0"]:
    try: socket.socket().connect((host, port)); print("reached", flush=True)
    except OSError as error: print(error, flush=True)
try: socket.getaddrinfo("127.1", port)
except OSError as error: print(error, flush=True)
subprocess.run([node, "--eval", "require('dns').lookup('127.1', (error) => console.log(error?.message))"], env={})
`;

describe("the tests' fence around Python", function () {
  this.timeout(600_000);

  it("holds it to loopback, and a Node that it starts with an empty environment too", async () => {
    const { python } = await pythonTool("ministack");
    const server = await onLoopback(createServer());
    const args = ["-c", PROGRAM, new URL(server.url).port, process.execPath];
    const { stdout } = await run(python, args, { env: {} }).finally(server.close);
    const refused = (host: string) => `The tests' fence refuses ${host}: only loopback may be reached.`;
    assert.deepEqual(stdout.trim().split("\n"), ["reached", ...["0.0.0.0", "127.1", "127.1"].map(refused)]);
  });
});
