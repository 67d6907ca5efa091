// What a stack's events mean. Every list is oldest first.
import type { StackEvent } from "@aws-sdk/client-cloudformation";

const isOfStack = ({ ResourceType }: StackEvent) => ResourceType === "AWS::CloudFormation::Stack";

/** A replaced resource shares its logical id with its replacement. */
const resourceOf = ({ LogicalResourceId, PhysicalResourceId }: StackEvent) =>
  [LogicalResourceId, PhysicalResourceId].join();

export const beginsOperation = (event: StackEvent): boolean =>
  isOfStack(event) && /^(CREATE|UPDATE|DELETE)_IN_PROGRESS$/.test(event.ResourceStatus ?? "");

/** The event that says why an operation failed. The later failures follow from it. */
export const firstFailureIn = (events: StackEvent[]): StackEvent | undefined =>
  events.find(
    ({ ResourceStatus = "", ResourceStatusReason }) =>
      /_FAILED$|ROLLBACK_IN_PROGRESS$/.test(ResourceStatus) && ResourceStatusReason !== "User Initiated",
  );

/**
 * An event's reason. For a custom resource, CloudFormation's wrapping is removed, which leaves the function's message.
 */
export function reasonOf({ ResourceType, ResourceStatusReason = "CloudFormation gave no reason" }: StackEvent): string {
  if (!ResourceType?.startsWith("Custom::")) return ResourceStatusReason;
  return ResourceStatusReason.replace(
    /^Received response status .*?Message returned: | \(RequestId: [\w-]+\)$/g,
    "",
  ).replaceAll(" | ", "\n");
}

export const nameOf = ({ ResourceType = "", PhysicalResourceId, LogicalResourceId = "" }: StackEvent): string =>
  `${ResourceType} ${PhysicalResourceId?.length ? PhysicalResourceId : LogicalResourceId}`;

/** The last failure of each resource that could not be deleted. CloudFormation tries a clean-up several times. */
export function failedDeletesIn(events: StackEvent[]): StackEvent[] {
  const failed = new Map<string, StackEvent>();
  for (const event of events.filter((it) => !isOfStack(it))) {
    if (event.ResourceStatus === "DELETE_FAILED") failed.set(resourceOf(event), event);
    if (event.ResourceStatus?.endsWith("_COMPLETE")) failed.delete(resourceOf(event));
  }
  return [...failed.values()];
}

/**
 * Whether a rollback or a clean-up had already failed to delete this resource. If so, it is left over from a failed
 * create or from a replacement, and is not the resource that Pulumi manages.
 */
export function isLeftover(resource: StackEvent, history: StackEvent[]): boolean {
  const deletion = history.findIndex((it) => isOfStack(it) && it.ResourceStatus === "DELETE_IN_PROGRESS");
  const before = history.slice(0, Math.max(deletion, 0));
  return failedDeletesIn(before).some((it) => resourceOf(it) === resourceOf(resource));
}

function describe(stackName: string, cause?: StackEvent): string {
  if (!cause)
    return `CloudFormation accepted a change to the stack ${stackName}, but the stack does not show it. Check whether something else is changing that stack, and try again.`;
  const { ResourceType: type = "" } = cause;
  if (type.startsWith("Custom::")) return reasonOf(cause);
  const where = type === "AWS::CloudFormation::Stack" ? "" : ` at its ${type}`;
  return `The stack ${stackName} failed${where}: ${reasonOf(cause)}`;
}

/** A stack operation that CloudFormation accepted, and that then failed. */
export class StackFailure extends Error {
  /** The type of the resource that failed first. */
  readonly resourceType: string;
  readonly isFunctionWaking: boolean;

  constructor(stackName: string, events: StackEvent[], advice = "") {
    const cause = firstFailureIn(events);
    super(describe(stackName, cause) + advice);
    this.resourceType = cause?.ResourceType ?? "";
    this.isFunctionWaking = cause !== undefined && isFunctionWaking(cause);
  }
}

/** Lambda's ways to say that a function is Inactive or Pending. Each comes before the function has run. */
const NOT_READY =
  /Lambda is initializing your function|function is inactive|following state: '?(Inactive|Pending)|ResourceNotReadyException/;

/** Whether Lambda has refused CloudFormation's call of a function that was idle, and is now restoring that function. */
const isFunctionWaking = ({ ResourceType = "", ResourceStatusReason = "" }: StackEvent): boolean =>
  ResourceType.startsWith("Custom::") &&
  !ResourceStatusReason.startsWith("Received response status") &&
  NOT_READY.test(ResourceStatusReason);

/** What a user can do about a stack in DELETE_FAILED. */
export function adviceOnDelete(stackName: string, region: string, failedDeletes: StackEvent[]): string {
  if (!failedDeletes.length) return "";
  const logicalIds = failedDeletes.map(({ LogicalResourceId }) => LogicalResourceId).join(" ");
  return (
    `\nFix that and try again. Or leave ${failedDeletes.map(nameOf).join(" and ")} behind, by first running:\n` +
    `aws cloudformation delete-stack --region ${region} --stack-name ${stackName} --retain-resources ${logicalIds}`
  );
}
