import { AwsError } from "../aws-error";
import { type Call, isAction, type Permission } from "./call";
import { throttling } from "./quotas";
import type { WireReply } from "./wire";

export interface FaultOptions {
  /** How many calls it hits. @default all of them */
  times?: number;
  /** How many matching calls pass first. @default 0 */
  after?: number;
  when?: (call: Call) => boolean;
}

export interface Fault {
  readonly hits: number;
  remove(): void;
}

/** What becomes of a call in place of its reply. */
export interface Mishap {
  result: AwsError | WireReply | "dropped" | "unanswered" | "stalled";
  afterWork: boolean;
}

interface Rule<Effect> extends FaultOptions {
  action: string;
  effect: Effect;
  matches: number;
  hits: number;
}

class Rules<Effect> extends Set<Rule<Effect>> {
  define(action: string, effect: Effect, options: FaultOptions = {}): Fault {
    const rule = { ...options, action, effect, matches: 0, hits: 0, remove: () => void this.delete(rule) };
    this.add(rule);
    return rule;
  }

  /** Uses up one hit of the oldest rule that applies. */
  take(action: string, call: Call, applies: (effect: Effect) => boolean = () => true): Effect | undefined {
    for (const rule of this) {
      const { times = Infinity, after = 0, when = () => true } = rule;
      if (rule.hits >= times || !isAction(rule.action, action) || !applies(rule.effect) || !when(call)) continue;
      if (rule.matches++ < after) continue;
      rule.hits++;
      return rule.effect;
    }
    return undefined;
  }
}

/** Trouble that a test asks for. Each `action` is an IAM action, which may end in `*`. */
export class Faults {
  private readonly delays = new Rules<number | (() => number)>();
  private readonly mishaps = new Rules<Mishap>();
  private readonly denials = new Rules<string | RegExp>();

  /** Waits before the work, which is done even if the caller has left by then. */
  latency(action: string, milliseconds: number | (() => number), options?: FaultOptions): Fault {
    return this.delays.define(action, milliseconds, options);
  }

  /** Denies a call's own action or one that it needs. A string `resource` is the end of an ARN. */
  deny(action: string, options: FaultOptions & { resource?: string | RegExp } = {}): Fault {
    return this.denials.define(action, options.resource ?? "", options);
  }

  throttle(action: string, options?: FaultOptions): Fault {
    return this.mishaps.define(action, { result: throttling(), afterWork: false }, options);
  }

  serverError(action: string, options?: FaultOptions & { afterWork?: boolean }): Fault {
    return this.fail(action, { code: "InternalFailure", message: "An internal error occurred.", status: 500 }, options);
  }

  fail(
    action: string,
    { code, message, status }: { code: string; message: string; status?: number },
    options: FaultOptions & { afterWork?: boolean } = {},
  ): Fault {
    const result = new AwsError(code, message, status);
    return this.mishaps.define(action, { result, afterWork: options.afterWork ?? false }, options);
  }

  /** A proxy or a load balancer answers in AWS's place, with a page of HTML or with nothing. */
  gatewayError(
    action: string,
    {
      status = 502,
      html = true,
      ...options
    }: FaultOptions & { status?: number; html?: boolean; afterWork?: boolean } = {},
  ): Fault {
    const body = Buffer.from(html ? `<!DOCTYPE html>\n<html><body><h1>${status}</h1><hr>nginx</body></html>` : "");
    const result = { statusCode: status, headers: { "content-type": "text/html" }, body };
    return this.mishaps.define(action, { result, afterWork: options.afterWork ?? false }, options);
  }

  /** Does the work, sends the reply's headers and the start of its body, and then nothing more. It needs a socket. */
  stallReply(action: string, options?: FaultOptions): Fault {
    return this.mishaps.define(action, { result: "stalled", afterWork: true }, options);
  }

  /** Does the work, then resets the connection. */
  dropReply(action: string, options?: FaultOptions): Fault {
    return this.mishaps.define(action, { result: "dropped", afterWork: true }, options);
  }

  /** Leaves the caller waiting, which in-process is also what a crash just before or after the call looks like. */
  neverAnswer(action: string, options: FaultOptions & { afterWork?: boolean } = {}): Fault {
    return this.mishaps.define(action, { result: "unanswered", afterWork: options.afterWork ?? false }, options);
  }

  clear(): void {
    for (const rules of [this.delays, this.mishaps, this.denials]) rules.clear();
  }

  takeDelay(call: Call): number {
    const delay = this.delays.take(call.action, call) ?? 0;
    return typeof delay === "number" ? delay : delay();
  }

  takeMishap(call: Call): Mishap | undefined {
    return this.mishaps.take(call.action, call);
  }

  takeDenial(call: Call, { action, resource }: Permission): boolean {
    const covers = (denied: string | RegExp) =>
      typeof denied === "string" ? resource.endsWith(denied) : denied.test(resource);
    return this.denials.take(action, call, covers) !== undefined;
  }
}
