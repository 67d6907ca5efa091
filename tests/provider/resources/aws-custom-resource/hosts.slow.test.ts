import assert from "node:assert/strict";
import { CreateSecretCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import {
  CreateTopicCommand,
  DeleteTopicCommand,
  GetTopicAttributesCommand,
  ListTopicsCommand,
  SNSClient,
} from "@aws-sdk/client-sns";
import type { ResponseData } from "../../../../provider/resources/aws-custom-resource/lifecycle";
import { LocalResource } from "../../pulumi/local-resource";
import { Ministack } from "../../../support/ministack";
import { upRemembering } from "./modes";

describe("AwsCustomResource against ministack", function () {
  this.timeout(180_000);
  let ministack: Ministack;
  before(async () => (ministack = await Ministack.start()));
  after(() => ministack.stop());

  function resource(stackId?: string) {
    const services = ["sts", "sns", "secretsmanager", "cloudformation"];
    const endpoints = [Object.fromEntries(services.map((service) => [service, ministack.url]))];
    const lambda = stackId ? { stackId } : undefined;
    return new LocalResource<ResponseData>({ type: "AwsCustomResource" }, { account: { endpoints }, lambda });
  }

  for (const mode of ["local", "lambda"]) {
    it(`moves a topic to a role's account and back in ${mode} mode`, async () => {
      const topic = resource(mode === "lambda" ? "moved" : undefined);
      const args = (where: object) => ({
        onCreate: {
          service: "SNS",
          action: "createTopic",
          parameters: { Name: `moved-${mode}` },
          physicalResourceId: { responsePath: "TopicArn" },
          ...where,
        },
        onDelete: { service: "SNS", action: "deleteTopic", parameters: { TopicArn: "PHYSICAL:RESOURCEID:" }, ...where },
      });
      const accountsWithTopic = async () => {
        const lists = ["000000000000", "444455556666"].map((accessKeyId) => {
          const credentials = { accessKeyId, secretAccessKey: "test" };
          return new SNSClient({ ...ministack.clientConfig, credentials }).send(new ListTopicsCommand());
        });
        const arns = (await Promise.all(lists)).flatMap(({ Topics = [] }) => Topics.map((it) => it.TopicArn ?? ""));
        return arns.filter((arn) => arn.endsWith(`:moved-${mode}`)).map((arn) => arn.split(":")[4]);
      };

      await topic.up(args({}));
      await topic.up(args({ assumedRoleArn: "arn:aws:iam::444455556666:role/writer" }));
      assert.deepEqual(await accountsWithTopic(), ["444455556666"]);
      await topic.up(args({}));
      assert.deepEqual(await accountsWithTopic(), ["000000000000"]);
    });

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

    it(`remembers a topic whose wait fails, and whose response is long, in ${mode} mode`, async () => {
      const topic = resource(mode === "lambda" ? "waited" : undefined);
      const parameters = { TopicArn: "PHYSICAL:RESOURCEID:" };
      const args = (failsOn: string) => ({
        onCreate: {
          service: "SNS",
          action: "createTopic",
          parameters: { Name: `waited-${mode}`, Attributes: { DisplayName: "new", Policy: { Id: "x".repeat(5000) } } },
          physicalResourceId: { responsePath: "TopicArn" },
          waitFor: {
            action: "getTopicAttributes",
            parameters,
            path: "Attributes.DisplayName",
            failsOn,
            delaySeconds: 0,
          },
        },
        onDelete: { service: "SNS", action: "deleteTopic", parameters },
      });
      await assert.rejects(upRemembering(topic, args("new")), /it is "new", which is in failsOn/);
      await topic.up(args("failed"));
      assert.equal(topic.data["WaitFor.Attributes.DisplayName"], "new");
      assert.equal("WaitFor.Attributes.Policy" in topic.data, mode === "local");

      const { TopicArn } = topic.data;
      const describeTopic = () =>
        new SNSClient(ministack.clientConfig).send(new GetTopicAttributesCommand({ TopicArn }));
      await describeTopic();
      await topic.destroy();
      await assert.rejects(describeTopic(), /NotFound/);
    });

    it(`tries a delete again after its wait has failed, in ${mode} mode`, async () => {
      const sns = new SNSClient(ministack.clientConfig);
      const { TopicArn } = await sns.send(new CreateTopicCommand({ Name: `slow-${mode}` }));
      const lookup = { action: "getTopicAttributes", parameters: { TopicArn } };
      const waitFor = { ...lookup, gone: true, delaySeconds: 0, timeoutSeconds: 1 };
      const topic = resource(mode === "lambda" ? "slow" : undefined);
      await topic.up({ onDelete: { service: "SNS", action: "listTopics", waitFor } });
      await assert.rejects(topic.destroy(), /timed out after 1 s/);
      await sns.send(new DeleteTopicCommand({ TopicArn }));
      await topic.destroy();
    });

    it(`remembers a topic whose wait passes customTimeouts, in ${mode} mode`, async () => {
      const topic = resource(mode === "lambda" ? "overdue" : undefined);
      const parameters = { TopicArn: "PHYSICAL:RESOURCEID:" };
      const onCreate = {
        service: "SNS",
        action: "createTopic",
        parameters: { Name: `overdue-${mode}` },
        physicalResourceId: { responsePath: "TopicArn" },
        waitFor: { action: "getTopicAttributes", parameters, gone: true, timeoutSeconds: 20 },
      };
      await assert.rejects(topic.up({ onCreate }, { facts: { timeouts: { create: 1 } } }), /after 1 s/);
      assert.equal(topic.state?.outputs.physicalId, `arn:aws:sns:eu-west-1:000000000000:overdue-${mode}`);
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
