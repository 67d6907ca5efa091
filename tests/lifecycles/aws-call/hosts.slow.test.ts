import assert from "node:assert/strict";
import { CreateSecretCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import { GetTopicAttributesCommand, SNSClient } from "@aws-sdk/client-sns";
import type { Data } from "../../../provider/lifecycles/aws-call/lifecycle";
import { LocalResource } from "../../local-host/local-resource";
import { Ministack } from "../../tools/ministack";

describe("AwsCustomResource against ministack", function () {
  this.timeout(180_000);
  let ministack: Ministack;
  before(async () => (ministack = await Ministack.start()));
  after(() => ministack.stop());

  function resource(stackId?: string) {
    const services = ["sts", "sns", "secretsmanager", "cloudformation"];
    const endpoints = [Object.fromEntries(services.map((service) => [service, ministack.url]))];
    const lambda = stackId ? { stackId } : undefined;
    return new LocalResource<Data>({ type: "AwsCustomResource" }, { account: { endpoints }, lambda });
  }

  for (const mode of ["local", "lambda"]) {
    it(`creates, fails, updates and deletes a topic in ${mode} mode`, async () => {
      const topic = resource(mode === "lambda" ? "topic" : undefined);
      const args = (AttributeValue: string, TopicArn = "PHYSICAL:RESOURCEID:") => ({
        onCreate: {
          service: "SNS",
          action: "createTopic",
          parameters: { Name: mode },
          physicalResourceId: { responsePath: "TopicArn" },
        },
        onUpdate: {
          service: "SNS",
          action: "setTopicAttributes",
          parameters: { TopicArn, AttributeName: "DisplayName", AttributeValue },
        },
        onDelete: { service: "SNS", action: "deleteTopic", parameters: { TopicArn: "PHYSICAL:RESOURCEID:" } },
      });

      await topic.up(args("one"));
      const { TopicArn } = topic.data;
      const describeTopic = () =>
        new SNSClient(ministack.clientConfig).send(new GetTopicAttributesCommand({ TopicArn }));
      assert.equal(topic.state?.outputs.physicalId, `arn:aws:sns:eu-west-1:000000000000:${mode}`);

      await assert.rejects(topic.up(args("two", `${TopicArn}-absent`)), /sns:SetTopicAttributes failed with NotFound/);
      await topic.up(args("two"));
      assert.equal((await describeTopic()).Attributes?.DisplayName, "two");

      await topic.destroy();
      await assert.rejects(describeTopic(), /NotFound/);
    });
  }

  it("makes a secret's value a secret unasked", async () => {
    const create = new CreateSecretCommand({ Name: "db", SecretString: "hunter2" });
    await new SecretsManagerClient(ministack.clientConfig).send(create);
    const read = resource();
    await read.up({
      onUpdate: { service: "SecretsManager", action: "GetSecretValue", parameters: { SecretId: "db" } },
    });
    assert.deepEqual([read.data.SecretString, read.secretKeys], ["hunter2", ["SecretString"]]);
  });
});
