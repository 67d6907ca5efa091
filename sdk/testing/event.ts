import { randomUUID } from "node:crypto";
import { isObject } from "../../provider/primitives";
import { LOGICAL_ID, STACK_NAME } from "./names";
import type { EventFields } from "./options";
import type { CustomResourceEvent, Properties } from "./results";

type Addresses = Pick<CustomResourceEvent, "ServiceToken" | "ResponseURL" | "StackId" | "ResourceType">;

/** Builds a whole event from the caller's fields, in the form that it has after being sent as JSON. */
export function eventOf(fields: EventFields, addresses: Addresses): CustomResourceEvent {
  const event: Record<string, unknown> = {
    ...addresses,
    RequestId: randomUUID(),
    LogicalResourceId: LOGICAL_ID,
    ResourceProperties: {},
    ...(fields.RequestType !== "Create" && { PhysicalResourceId: `${STACK_NAME}-${LOGICAL_ID}-1A2B3C4D5E6F` }),
    ...(fields.RequestType === "Update" && { OldResourceProperties: {} }),
    ...fields,
  };
  for (const field of ["ResourceProperties", "OldResourceProperties"]) {
    const properties = event[field];
    if (isObject(properties)) event[field] = stringifyScalars({ ServiceToken: addresses.ServiceToken, ...properties });
  }
  return JSON.parse(JSON.stringify(event)) as CustomResourceEvent;
}

/** A copy in which numbers and booleans are strings, at every depth. */
export function stringifyScalars(properties: Properties): Properties {
  const text = JSON.stringify(properties, (_key, value: unknown) =>
    typeof value === "number" || typeof value === "boolean" || typeof value === "bigint" ? String(value) : value,
  );
  return JSON.parse(text) as Properties;
}

export function notificationOf(event: CustomResourceEvent, topicArn: string): object {
  const notification = {
    Type: "Notification",
    MessageId: randomUUID(),
    TopicArn: topicArn,
    Subject: "AWS CloudFormation custom resource request",
    Message: JSON.stringify(event),
    Timestamp: new Date().toISOString(),
  };
  return { Records: [{ EventSource: "aws:sns", EventVersion: "1.0", Sns: notification }] };
}
