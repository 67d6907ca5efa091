import { randomUUID } from "node:crypto";
import { arnOf, LOGICAL_ID, STACK_NAME } from "./names";
import type { Answer, CustomResourceEvent } from "./results";
import { xmlOf } from "./xml";

const PAGE_SIZE = 100;

type StackEvent = Record<string, string | undefined>;

/** A stack's status and events, as the function sees them through CloudFormation's API. */
export class Stack {
  readonly id: string;
  status = "REVIEW_IN_PROGRESS";
  private readonly creationTime = new Date().toISOString();
  private readonly events: StackEvent[] = [];

  constructor(
    region: string,
    readonly resourceType: string,
  ) {
    this.id = arnOf("cloudformation", region, `stack/${STACK_NAME}/${randomUUID()}`);
  }

  setStatus(status: string, reason?: string): void {
    this.status = status;
    this.record(status, reason, {
      LogicalResourceId: STACK_NAME,
      PhysicalResourceId: this.id,
      ResourceType: "AWS::CloudFormation::Stack",
    });
  }

  recordResource(status: string, event: CustomResourceEvent, answer?: Answer): void {
    this.record(status, answer?.reason, {
      LogicalResourceId: LOGICAL_ID,
      PhysicalResourceId: answer?.physicalId ?? event.PhysicalResourceId ?? "",
      ResourceProperties: JSON.stringify(event.ResourceProperties),
      ResourceType: this.resourceType,
    });
  }

  recordOtherResource(status: string): void {
    this.record(status, "Made to fail by the rollBack option", {
      LogicalResourceId: "OtherResource",
      PhysicalResourceId: "other-resource",
      ResourceType: "AWS::CloudFormation::WaitCondition",
    });
  }

  /** The XML that answers a call, or undefined if the call is not one that describes this stack. */
  describe(query: URLSearchParams): string | undefined {
    const name = query.get("StackName");
    if (name !== this.id && name !== STACK_NAME) return undefined;

    switch (query.get("Action")) {
      case "DescribeStacks": {
        const stack = { ...this.names, StackStatus: this.status, CreationTime: this.creationTime };
        return xmlOf({ DescribeStacksResponse: { DescribeStacksResult: { Stacks: [stack] } } });
      }
      case "DescribeStackEvents": {
        const end = Number(query.get("NextToken") ?? this.events.length);
        const start = Math.max(0, end - PAGE_SIZE);
        const page = {
          StackEvents: this.events.slice(start, end).reverse(),
          NextToken: start > 0 ? String(start) : undefined,
        };
        return xmlOf({ DescribeStackEventsResponse: { DescribeStackEventsResult: page } });
      }
      default:
        return undefined;
    }
  }

  private get names(): StackEvent {
    return { StackId: this.id, StackName: STACK_NAME };
  }

  private record(status: string, reason: string | undefined, subject: StackEvent): void {
    this.events.push({
      ...this.names,
      ...subject,
      EventId: randomUUID(),
      Timestamp: new Date().toISOString(),
      ResourceStatus: status,
      ResourceStatusReason: reason,
    });
  }
}
