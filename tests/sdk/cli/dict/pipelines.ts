import assert from "node:assert/strict";
import { runDict, type Shell } from "../../../../sdk/cli/dict";
import { parseDictionary } from "../../../../provider/resources/parse-dict/parse";
import { LocalAws, VirtualClock, type Call } from "../../../support/local-aws";
import { DUMMY_KEYS, NO_REAL_ACCOUNT } from "../../../support/aws-isolation";

export const APP = "/containers/prod/app";
export const SECURE = { type: "SecureString" } as const;

export interface Result {
  code: number | "killed";
  stdout: string;
  stderr: string;
}

export interface Runner extends Partial<Pick<Shell, "env" | "isTerminal">> {
  /** Is asked before each request and after its reply, which are steps 0 and 1 of the first call. */
  atStep?: (step: number) => "kill" | Promise<void> | undefined;
  /** How far its clock is ahead of AWS's. */
  skewMs?: number;
}

/** Picks the calls for the dictionary itself, and not for a lock. */
export const onApp = { when: ({ input }: Call) => input.Name === APP };
export const onLock = { when: ({ input }: Call) => String(input.Name).includes(".dict-locks/") };

/** Runs the command in this process, against a local AWS on a virtual clock. */
export class Pipelines {
  readonly clock = new VirtualClock();
  readonly aws = new LocalAws({ clock: this.clock });

  constructor(value?: string, options?: Parameters<LocalAws["ssm"]["put"]>[2]) {
    if (value !== undefined) this.aws.ssm.put(APP, value, options);
  }

  run(args: string | string[], { atStep, skewMs = 0, env, isTerminal = false }: Runner = {}): Promise<Result> {
    const { aws, clock } = this;
    const output = { stdout: "", stderr: "" };
    return new Promise((resolve, reject) => {
      let steps = 0;
      const step = async () => {
        if ((await atStep?.(steps++)) !== "kill") return;
        resolve({ code: "killed", ...output });
        await new Promise(() => undefined);
      };
      const handle: typeof aws.requestHandler.handle = async (request) => {
        await step();
        return aws.requestHandler.handle(request).finally(step);
      };
      runDict(typeof args === "string" ? args.split(" ") : args, {
        clock: { now: () => clock.now() + skewMs, sleep: (milliseconds) => clock.sleep(milliseconds) },
        requestHandler: { ...aws.requestHandler, handle },
        env: {
          ...DUMMY_KEYS,
          ...NO_REAL_ACCOUNT,
          AWS_REGION: aws.region,
          AWS_ENDPOINT_URL: "http://127.0.0.1",
          ...env,
        },
        isTerminal,
        stdout: (text) => (output.stdout += text),
        stderr: (text) => (output.stderr += text),
      }).then((code) => resolve({ code, ...output }), reject);
    });
  }

  /** The output of a command that must succeed without a warning. */
  async output(args: string | string[], runner?: Runner): Promise<string> {
    const { code, stdout, stderr } = await this.run(args, runner);
    assert.deepEqual([code, stderr], [0, ""]);
    return stdout;
  }

  /** The message of a command that must fail with this code, and leave the dictionary as it is. */
  async refusal(expected: number, args: string | string[], runner?: Runner): Promise<string> {
    const before = this.latest;
    const { code, stdout, stderr } = await this.run(args, runner);
    assert.deepEqual([code, stdout], [expected, ""], stderr);
    assert.equal(this.latest, before);
    return stderr;
  }

  get latest() {
    return this.aws.ssm.find(APP)?.versions.at(-1);
  }

  /** As ParseDict reads them. */
  get values(): Record<string, string> {
    return Object.fromEntries([...parseDictionary(APP, this.latest!.value)].map(([key, { text }]) => [key, text]));
  }

  get locks(): string[] {
    return this.aws.ssm.below(`${APP}.dict-locks`, true).map(({ name }) => name);
  }

  get writes(): Call[] {
    return this.aws.callsTo("ssm:PutParameter");
  }
}
