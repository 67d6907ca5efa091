import assert from "node:assert/strict";
import { ElasticLoadBalancingV2 } from "@aws-sdk/client-elastic-load-balancing-v2";
import { IAM } from "@aws-sdk/client-iam";
import { SNS } from "@aws-sdk/client-sns";
import { emailSubscriptions } from "../../../examples/recipes/email-subscriptions";
import { githubRepository } from "../../../examples/recipes/github-repository";
import { listenerRulePriority } from "../../../examples/recipes/listener-rule-priority";
import { managedPolicy } from "../../../examples/recipes/managed-policy";
import type { AnyLifecycle } from "../../../provider/lifecycle";
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { localResource } from "./hosts";
import { LocalGitHub, TOKEN } from "./local-github";
import { addListener } from "./world";

describe("the recipes as components in Lambda mode, with no bucket", function () {
  this.timeout(600_000);
  let world: LambdaWorld;
  let github: LocalGitHub;
  before(async () => void ([world, github] = await Promise.all([LambdaWorld.start(), LocalGitHub.start()])));
  after(() => Promise.all([world.stop(), github.stop()]));

  let stacks = 0;
  async function deploy(lifecycle: AnyLifecycle, properties: object) {
    const resource = localResource(lifecycle, world.aws);
    resource.dependencies.lambda = { stackId: `recipe-${++stacks}` };
    await resource.up(properties);
    return resource;
  }

  it("gives resources that each have a function of their own different priorities", async () => {
    const listenerArn = await addListener(new ElasticLoadBalancingV2(world.ministack.clientConfig), "shop");
    const resources = await Promise.all([1, 2].map(() => deploy(listenerRulePriority, { listenerArn })));
    assert.deepEqual(resources.map(({ data }) => data.priority).sort(), [1000, 1001]);
  });

  it("subscribes the addresses in a parameter, which the deployer must be able to follow", async () => {
    const sns = new SNS(world.ministack.clientConfig);
    const { TopicArn } = await sns.createTopic({ Name: "alerts" });
    world.aws.ssm.put("/on-call", "ada@example.com");
    const denial = world.aws.faults.deny("ssm:GetParameter", {
      resource: "/on-call",
      when: ({ accessKeyId }) => accessKeyId === "test",
    });
    const properties = { topicArn: TopicArn, parameter: "/on-call" };
    await assert.rejects(deploy(emailSubscriptions, properties), /Allow ssm:GetParameter/);
    denial.remove();
    await deploy(emailSubscriptions, properties);
    const { Subscriptions = [] } = await sns.listSubscriptionsByTopic({ TopicArn });
    assert.deepEqual([denial.hits, Subscriptions.map(({ Endpoint }) => Endpoint)], [1, ["ada@example.com"]]);
  });

  it("leaves a policy variable as it is written", async () => {
    const Statement = [{ Effect: "Allow", Action: "s3:GetObject", Resource: "arn:aws:s3:::home/${aws:username}/*" }];
    const { data } = await deploy(managedPolicy, { name: "home", document: { Version: "2012-10-17", Statement } });
    const iam = new IAM(world.ministack.clientConfig);
    const { PolicyVersion } = await iam.getPolicyVersion({ PolicyArn: String(data.arn), VersionId: "v1" });
    assert.deepEqual(JSON.parse(decodeURIComponent(PolicyVersion!.Document!)).Statement, Statement);
  });

  it("keeps the GitHub token out of the stack", async () => {
    world.aws.ssm.put("/token", TOKEN, { type: "SecureString" });
    await deploy(githubRepository, { apiUrl: github.url, tokenParameter: "/token", owner: "acme", name: "docs" });
    assert.deepEqual(github.names, ["acme/docs"]);
    assert.ok(!(await world.stackText()).includes(TOKEN));
  });
});
