import { readFileSync } from "node:fs";
import { join } from "node:path";
import { experiment, type Context } from "../experiment";
import { arnOf, functionResources } from "./function-resources";
import { outputsOf, ProbeStack } from "./probe-stack";

export interface Properties {
  /** The physical id to answer with. */
  Id: string;
  FailOn?: "Create" | "Update" | "Delete";
  /** How many bytes to add to the reply. */
  Padding?: number;
  Nested?: unknown;
}

export interface RecordedEvent {
  RequestType: string;
  StackId: string;
  PhysicalResourceId?: string;
  ResourceProperties: Properties;
  OldResourceProperties?: Properties;
}

const CODE = readFileSync(join(__dirname, "recorder-function.cjs"), "utf8");

const recordingFunction = (queueArn: unknown, queueUrl: unknown) =>
  functionResources(CODE, { Action: "sqs:SendMessage", Resource: queueArn }, { QUEUE_URL: queueUrl });

const recorder = experiment(async (context) => {
  const Queue = { Type: "AWS::SQS::Queue", Properties: { VisibilityTimeout: 900 } };
  const template = {
    Resources: { Queue, ...recordingFunction(arnOf("Queue"), { Ref: "Queue" }) },
    Outputs: {
      ServiceToken: { Value: arnOf("Function") },
      QueueArn: { Value: arnOf("Queue") },
      QueueUrl: { Value: { Ref: "Queue" } },
    },
  };
  return outputsOf(await new ProbeStack(context, "recorder").create(template));
});

const probeTemplate = (ServiceToken: unknown, properties: Properties, others?: object) => ({
  Resources: {
    ...others,
    Probe: { Type: "Custom::Probe", Properties: { ServiceToken, ServiceTimeout: 300, ...properties } },
  },
  Outputs: { Attribute: { Value: { "Fn::GetAtt": ["Probe", "a.b/c"] } } },
});

/** A template with one custom resource, `Probe`, whose events are recorded. */
export async function templateOf(context: Context, properties: Properties): Promise<object> {
  return probeTemplate((await recorder(context)).ServiceToken, properties);
}

/** The same with the function beside the resource, as in a component's stack. */
export async function templateWithFunctionOf(context: Context, properties: Properties): Promise<object> {
  const { QueueArn, QueueUrl } = await recorder(context);
  return probeTemplate(arnOf("Function"), properties, recordingFunction(QueueArn, QueueUrl));
}

/** Takes every event off the queue. The function records before it replies, so a stack at rest has none to come. */
export async function receiveEvents(context: Context): Promise<RecordedEvent[]> {
  const { QueueUrl } = await recorder(context);
  const events: RecordedEvent[] = [];
  // SQS may answer with nothing while it has messages.
  for (let emptyReplies = 0; emptyReplies < 2;) {
    const request = { QueueUrl, MaxNumberOfMessages: 10, WaitTimeSeconds: 1 };
    const { Messages = [] } = await context.run.sqs.receiveMessage(request);
    events.push(...Messages.map(({ Body = "" }) => JSON.parse(Body)));
    if (Messages.length === 0) emptyReplies++;
  }
  return events;
}
