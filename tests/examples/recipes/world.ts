import { ElasticLoadBalancingV2 } from "@aws-sdk/client-elastic-load-balancing-v2";
import { IAM } from "@aws-sdk/client-iam";
import { SNS } from "@aws-sdk/client-sns";
import { LocalAws } from "../../support/local-aws";
import { Ministack } from "../../support/ministack";
import { Shortfalls } from "./shortfalls";

const RESPOND = { Type: "fixed-response", FixedResponseConfig: { StatusCode: "404" } } as const;

export async function addListener(elb: ElasticLoadBalancingV2, Name: string): Promise<string> {
  const { LoadBalancers: [{ LoadBalancerArn } = {}] = [] } = await elb.createLoadBalancer({ Name });
  const { Listeners } = await elb.createListener({ LoadBalancerArn, Port: 80, DefaultActions: [RESPOND] });
  return Listeners![0]!.ListenerArn!;
}

/** An empty account for each test: the local AWS for SSM and STS, and ministack behind it for the rest. */
export class World {
  aws!: LocalAws;
  shortfalls!: Shortfalls;
  /** These clients pass by the local AWS, so its call log and its faults are the recipe's alone. */
  iam!: IAM;
  sns!: SNS;
  elb!: ElasticLoadBalancingV2;
  private ministack!: Ministack;

  constructor(suite: Mocha.Suite) {
    suite.timeout(300_000);
    suite.beforeAll(async () => void (this.ministack = await Ministack.start()));
    suite.afterAll(() => this.ministack.stop());
    suite.beforeEach(async () => {
      await this.ministack.reset();
      this.shortfalls = await Shortfalls.start(this.ministack.url);
      this.aws = await LocalAws.start({ forwardTo: this.shortfalls.url });
      const config = () => ({ ...this.ministack.clientConfig, endpoint: this.shortfalls.url });
      [this.iam, this.sns, this.elb] = [new IAM(config()), new SNS(config()), new ElasticLoadBalancingV2(config())];
    });
    suite.afterEach(() => Promise.all([this.aws.stop(), this.shortfalls.stop()]));
  }

  addListener(name = "shop"): Promise<string> {
    return addListener(this.elb, name);
  }

  /** Fails if the priority is taken. */
  async addRule(ListenerArn: string, priority: unknown): Promise<string> {
    const Conditions = [{ Field: "path-pattern", Values: [`/${priority}`] }];
    const rule = { ListenerArn, Priority: Number(priority), Conditions, Actions: [RESPOND] };
    return (await this.elb.createRule(rule)).Rules![0]!.RuleArn!;
  }

  async addTopic(Name = "alerts"): Promise<string> {
    return (await this.sns.createTopic({ Name })).TopicArn!;
  }

  /** The readers click the link in their email. */
  confirm(...addresses: string[]): void {
    for (const address of addresses) this.shortfalls.placeholders.delete(address);
  }

  /** Confirmed or not, in alphabetical order. */
  async subscribers(topicArn: string): Promise<string[]> {
    const { Subscriptions = [] } = await this.sns.listSubscriptions({});
    return Subscriptions.flatMap(({ TopicArn, Endpoint }) => (TopicArn === topicArn ? [Endpoint!] : [])).sort();
  }

  parametersBelow(path: string): string[] {
    return this.aws.ssm.below(path, true).map(({ name }) => name);
  }
}
