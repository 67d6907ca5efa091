import { createClients } from "../../../../provider/aws/clients";
import { startOrPoll, isPending, pollDelayMs } from "../../../../provider/lifecycle/call";
import { createContext, type Context } from "../../../../provider/lifecycle/context";
import { Secrets } from "../../../../provider/primitives/text";
import { ecsRunTask } from "../../../../provider/resources/ecs-run-task/lifecycle";
import type { LocalAws } from "../../../support/local-aws";

/** The lifecycle with the product's clients and nothing else around it, for tests that need thousands of deployments. */
export class BareHost {
  readonly lines: string[] = [];
  readonly context: Context;
  /** The way to AWS, which a test may change between deployments. */
  requestHandler: object;
  private attempts = 0;

  constructor(aws: LocalAws, defaultTags?: Record<string, string>) {
    const { clock, region } = aws;
    this.requestHandler = aws.requestHandler;
    const { endpoint, credentials, defaultsMode } = aws.clientConfig();
    const handle: LocalAws["requestHandler"]["handle"] = (...args) =>
      (this.requestHandler as LocalAws["requestHandler"]).handle(...args);
    const settings = {
      credentials,
      defaultsMode,
      ...WITHOUT_LOOKUPS,
      requestHandler: { ...aws.requestHandler, handle },
    };
    this.context = createContext({
      mode: "local",
      clock,
      signal: new AbortController().signal,
      clients: createClients({ region, clock, settings, defaultTags, endpointOf: () => endpoint }),
      secrets: new Secrets(),
      sink: (_, line) => this.lines.push(line),
    });
  }

  /** One attempt at a change. With `pollEveryMs`, the process is slower to wake than the lifecycle asks. */
  async run(input: object, { resourceId = "it", changeId = "first", pollEveryMs = 0 } = {}): Promise<string> {
    const ids = { resourceId, changeId, attemptId: String(this.attempts++) };
    const call = { operation: "create" as const, input, ...ids, earlierRuns: [] };
    let step = await startOrPoll(ecsRunTask, call, undefined, this.context);
    while (isPending(step)) {
      await this.context.clock.sleep(step.pollAfterSeconds ? Math.max(pollDelayMs(step), pollEveryMs) : 0);
      step = await startOrPoll(ecsRunTask, call, step, this.context);
    }
    return step.id!;
  }
}

/** Signing, and the search for settings that nobody has set, are most of what a call costs. */
const WITHOUT_LOOKUPS = {
  signer: {
    sign: async (request: { headers: Record<string, string> }) => {
      const service = request.headers["x-amz-target"]?.startsWith("Logs") ? "logs" : "ecs";
      const authorization = `AWS4-HMAC-SHA256 Credential=test/20300101/eu-west-1/${service}/aws4_request`;
      return Object.assign(request, { headers: { ...request.headers, authorization } });
    },
  },
  authSchemePreference: [],
  disableClockSkewCorrection: true,
  maxAttempts: 3,
  retryMode: "standard",
  useDualstackEndpoint: false,
  useFipsEndpoint: false,
  userAgentAppId: "test",
};
