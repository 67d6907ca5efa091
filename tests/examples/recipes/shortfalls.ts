import { forward, loopbackOnly } from "../../support/local-aws/gateway/forward";
import type { WireReply, WireRequest } from "../../support/local-aws/gateway/wire";
import type { LoopbackServer } from "../../support/loopback";
import { serve } from "./serve";

/** Smaller than AWS's, so that a few items make several pages. */
const PAGE_SIZE = 2;

type Input = Record<string, string>;
type Pass = (change?: Input) => Promise<string>;

class Refusal extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

const textsOf = (tag: string, xml: string) =>
  [...xml.matchAll(new RegExp(`<${tag}>(.*?)</${tag}>`, "gs"))].map(([, text]) => text!);

function pageOf(action: string, list: string, members: string[], token = "0", nextTag = "NextToken"): string {
  const end = Number(token) + PAGE_SIZE;
  const page = members.slice(Number(token), end).map((it) => `<member>${it}</member>`);
  const next = end < members.length ? `<${nextTag}>${end}</${nextTag}>` : "";
  return `<${action}Response><${action}Result><${list}>${page.join("")}</${list}>${next}</${action}Result></${action}Response>`;
}

/** Stands before ministack, and adds what it lacks: pages, pending emails, taken priorities and a strict DeletePolicy. */
export class Shortfalls {
  /** What a subscription is listed as in place of its ARN, by address. */
  readonly placeholders = new Map<string, "PendingConfirmation" | "Deleted">();
  /** The addresses that the list does not show yet. */
  readonly unlisted = new Set<string>();
  private readonly addresses = new Map<string, string>();
  private server!: LoopbackServer;

  private readonly actions: Record<string, (input: Input, pass: Pass) => Promise<string>> = {
    Subscribe: async ({ Protocol, Endpoint = "", ReturnSubscriptionArn }, pass) => {
      const xml = await pass();
      const [arn = ""] = textsOf("SubscriptionArn", xml);
      if (Protocol === "email" && !this.addresses.has(arn)) this.placeholders.set(Endpoint, "PendingConfirmation");
      this.addresses.set(arn, Endpoint);
      return ReturnSubscriptionArn === "true" ? xml : xml.replace(arn, "pending confirmation");
    },

    Unsubscribe: async ({ SubscriptionArn = "" }, pass) => {
      if (!this.addresses.has(SubscriptionArn)) throw new Refusal("InvalidParameter", "SubscriptionArn");
      if (this.placeholders.has(this.addresses.get(SubscriptionArn)!)) {
        throw new Refusal("InvalidParameter", "Cannot unsubscribe a subscription that is pending confirmation");
      }
      return pass();
    },

    ListSubscriptionsByTopic: async ({ NextToken }, pass) => {
      const members = textsOf("member", await pass()).flatMap((member) => {
        const [[arn = ""], [address = ""]] = [textsOf("SubscriptionArn", member), textsOf("Endpoint", member)];
        return this.unlisted.has(address) ? [] : [member.replace(arn, this.placeholders.get(address) ?? arn)];
      });
      return pageOf("ListSubscriptionsByTopic", "Subscriptions", members, NextToken);
    },

    DescribeRules: async ({ Marker }, pass) => {
      const members = textsOf("Priority", await pass()).map((it) => `<Priority>${it}</Priority>`);
      return pageOf("DescribeRules", "Rules", members, Marker, "NextMarker");
    },

    CreateRule: async ({ Priority = "" }, pass) => {
      if (!textsOf("Priority", await pass({ Action: "DescribeRules" })).includes(Priority)) return pass();
      throw new Refusal("PriorityInUse", `Priority '${Priority}' is currently in use`);
    },

    DeletePolicy: async (_, pass) => {
      if (textsOf("VersionId", await pass({ Action: "ListPolicyVersions" })).length === 1) return pass();
      throw new Refusal("DeleteConflict", "This policy has more than one version.");
    },
  };

  private constructor(private readonly ministack: URL) {}

  static async start(ministackUrl: string): Promise<Shortfalls> {
    const shortfalls = new Shortfalls(loopbackOnly(ministackUrl));
    shortfalls.server = await serve((request) => shortfalls.answer(request));
    return shortfalls;
  }

  get url(): string {
    return this.server.url;
  }

  stop(): Promise<void> {
    return this.server.close();
  }

  private async answer(request: WireRequest): Promise<WireReply> {
    const input = Object.fromEntries(new URLSearchParams(String(request.body)));
    const action = this.actions[input.Action ?? ""];
    const send = (body: Buffer) => {
      const headers = { ...request.headers, "content-length": String(body.length) };
      return forward(this.ministack, { ...request, headers, body }, "000000000000");
    };
    if (!action) return send(request.body);

    const xml = (statusCode: number, text: string) => ({ statusCode, headers: {}, body: Buffer.from(text) });
    const pass: Pass = async (change) => {
      const { statusCode, body } = await send(Buffer.from(String(new URLSearchParams({ ...input, ...change }))));
      if (statusCode < 400) return String(body);
      throw new Refusal(textsOf("Code", String(body)).join(), textsOf("Message", String(body)).join());
    };
    return action(input, pass).then(
      (text) => xml(200, text),
      ({ code, message }: Refusal) =>
        xml(400, `<ErrorResponse><Error><Code>${code}</Code><Message>${message}</Message></Error></ErrorResponse>`),
    );
  }
}
