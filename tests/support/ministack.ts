import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { DEFAULT_REGION, DUMMY_KEYS, NO_REAL_ACCOUNT } from "./aws-isolation";
import { CHECKOUT } from "./checkout";
import { DEV_NODE } from "./executables";
import { CACHE } from "./install/cache";
import { pythonTool } from "./install/python-tools";
import { freePort } from "./loopback";
import { Subprocess } from "./processes/subprocess";
import { scratchFolder, type ScratchFolder } from "./scratch-folder";

const START_MILLISECONDS = 60_000;

/** The AWS emulator that runs whole CloudFormation templates, and their functions with the real SDK. */
export class Ministack {
  private constructor(
    readonly url: string,
    private readonly server: Subprocess,
    private readonly home: ScratchFolder,
  ) {}

  /** Its functions inherit `env`, so `AWS_ENDPOINT_URL_ECS` sends their ECS calls to another server. */
  static async start(env: NodeJS.ProcessEnv = {}): Promise<Ministack> {
    const { python, script } = await pythonTool("ministack");
    const home = scratchFolder("ministack");
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const server = new Subprocess(python, [script], {
      cwd: home.path,
      env: {
        PATH: [dirname(DEV_NODE), "/usr/bin", "/bin"].join(delimiter),
        // Where a function cannot find the real SDK, ministack silently gives it a stub.
        NODE_PATH: join(CHECKOUT, "node_modules"),
        NODE_COMPILE_CACHE: join(CACHE, "node-compile-cache", "functions"),
        HOME: home.path,
        TMPDIR: home.path,
        // By default it listens on every interface, and on fixed ports for SFTP and IoT.
        BIND_HOST: "127.0.0.1",
        MINISTACK_HOST: "127.0.0.1",
        GATEWAY_PORT: String(port),
        SFTP_ENABLED: "0",
        IOT_MTLS_ENABLED: "0",
        LAMBDA_EXECUTOR: "local",
        DOCKER_HOST: `unix://${home.path}/no-docker`,
        AWS_ENDPOINT_URL: url,
        ...DUMMY_KEYS,
        ...NO_REAL_ACCOUNT,
        ...env,
      },
    });
    const ministack = new Ministack(url, server, home);
    await ministack.waitUntilHealthy();
    return ministack;
  }

  /** What to construct an SDK client with. The region is a PulumiProject's default. */
  get clientConfig() {
    const credentials = {
      accessKeyId: DUMMY_KEYS.AWS_ACCESS_KEY_ID,
      secretAccessKey: DUMMY_KEYS.AWS_SECRET_ACCESS_KEY,
    };
    return { endpoint: this.url, region: DEFAULT_REGION, credentials };
  }

  /** What the server has printed. */
  get log(): string {
    return this.server.output;
  }

  /** Forgets every resource. */
  async reset(): Promise<void> {
    const response = await fetch(`${this.url}/_ministack/reset`, { method: "POST" });
    const body = await response.text();
    if (!response.ok) throw new Error(`ministack refused to reset, with status ${response.status}: ${body}`);
  }

  async stop(): Promise<void> {
    await this.server.kill();
    this.home.remove();
  }

  private async waitUntilHealthy(): Promise<void> {
    const deadline = Date.now() + START_MILLISECONDS;
    while (this.server.running && Date.now() < deadline) {
      const health = fetch(`${this.url}/_ministack/health`, { signal: AbortSignal.timeout(5000) });
      if ((await health.catch(() => undefined))?.ok) return;
      await sleep(50);
    }
    await this.stop();
    throw new Error(`ministack did not start:\n${this.log}`);
  }
}
