import { eventOf, notificationOf } from "./event";
import type { LambdaFunction } from "./lambda-function";
import type { DeliveryOptions, EventFields } from "./options";
import { verdictOf } from "./reply-rules";
import type { ResponseBucket } from "./response-bucket";
import type { EventResult, Invocation } from "./results";
import type { Stack } from "./stack";
import type { Workspace } from "./workspace";

const QUOTED_LOG_LINES = 20;
const QUOTED_LINE_LENGTH = 300;

interface Dependencies {
  lambda: LambdaFunction;
  bucket: ResponseBucket;
  workspace: Workspace;
  origin: string;
  topicArn: string;
}

/** Sends one event to the function and returns its answer, or throws for the rule that was broken. */
export class EventSender {
  constructor(private readonly dependencies: Dependencies) {}

  async send(stack: Stack, fields: EventFields, options: DeliveryOptions): Promise<EventResult> {
    const { lambda, bucket, workspace, origin, topicArn } = this.dependencies;
    const { path, puts } = bucket.open(options.failedPuts ?? 0);
    const event = eventOf(fields, {
      ServiceToken: options.sns ? topicArn : lambda.arn,
      ResponseURL: origin + path,
      StackId: stack.id,
      ResourceType: stack.resourceType,
    });
    const payload = options.sns ? notificationOf(event, topicArn) : event;
    const operation = statusPrefixOf(fields);
    const logStart = workspace.logs.length;

    stack.recordResource(`${operation}_IN_PROGRESS`, event);
    const invocations = await lambda.deliver(payload, options.duplicate === "overlapping" ? 2 : 1);
    if (options.duplicate === "sequential") invocations.push(...(await lambda.deliver(payload)));

    const verdict = verdictOf(puts, event);
    if ("broken" in verdict) {
      const headline = `The handler broke CloudFormation's contract on ${event.RequestType}. ${verdict.broken}.`;
      throw new Error([headline, ...diagnosticsOf(invocations, workspace.logs.slice(logStart))].join("\n"));
    }
    const { answer } = verdict;
    stack.recordResource(`${operation}_${answer.status === "SUCCESS" ? "COMPLETE" : "FAILED"}`, event, answer);
    return { ...answer, event, invocations, acceptedPuts: puts.filter((put) => put.accepted).length };
  }
}

/** The first word of the stack statuses for an event, such as the CREATE of CREATE_COMPLETE. */
export function statusPrefixOf(fields: EventFields): string {
  // A test of bad input may send any RequestType, or none.
  return fields.RequestType === "Create" ? "CREATE" : fields.RequestType === "Delete" ? "DELETE" : "UPDATE";
}

function diagnosticsOf(invocations: Invocation[], logs: string): string[] {
  const lines = logs.split("\n").filter(Boolean).slice(-QUOTED_LOG_LINES);
  return [
    `Invocations: ${invocations.map(({ ending }) => ending).join(", ")}.`,
    lines.length > 0 ? "The function's log ends:" : "The function logged nothing.",
    ...lines.map((line) => `  ${line.slice(0, QUOTED_LINE_LENGTH)}`),
  ];
}
