import { randomUUID } from "node:crypto";
import type { LifecycleCall, Progress } from "../../lifecycle";
import { isObject, parseIfJson, type JsonObject } from "../../primitives";

/** What an event asks of the lifecycle. */
export interface Operation {
  call: LifecycleCall;
  /** Set if the region is not the function's own. */
  region?: string;
  /** The physical id is the call's, whatever the lifecycle returns. */
  keepsId?: boolean;
}

/** What one invocation leaves to the next. */
export interface Handover {
  work: Operation;
  progress: Progress;
  count: number;
  receivedAt: number;
  secrets: string[];
  warnings?: string[];
}

/** A request from CloudFormation. */
export interface Event {
  RequestType: string;
  ResponseURL: string;
  StackId: string;
  RequestId: string;
  ResourceType?: string;
  LogicalResourceId: string;
  PhysicalResourceId?: string;
  ResourceProperties: JsonObject;
  OldResourceProperties: JsonObject;
  /** Do the work and return the reply, without sending it. */
  Test: boolean;
  /** Our own addition, when one invocation hands over to the next. */
  Handover?: Handover;
}

function unwrapSns(payload: unknown): unknown {
  const message = (payload as { Records?: { Sns?: { Message?: unknown } }[] } | null)?.Records?.[0]?.Sns?.Message;
  return typeof message === "string" ? parseIfJson(message) : payload;
}

/** The event in a payload, or undefined if it has no usable ResponseURL. */
export function eventOf(payload: unknown): Event | undefined {
  const event = unwrapSns(payload);
  if (!isObject(event)) return undefined;
  const text = (key: string) => (typeof event[key] === "string" && event[key] ? event[key] : undefined);
  const object = (key: string) => (isObject(event[key]) ? event[key] : {});

  const url = text("ResponseURL") ?? "";
  const Test = event.Test === true;
  if (!Test && !(/^https?:\/\/[!-~]+$/.test(url) && URL.canParse(url))) return undefined;
  return {
    RequestType: text("RequestType") ?? (Test ? "Create" : ""),
    ResponseURL: url,
    StackId: text("StackId") ?? "",
    RequestId: text("RequestId") ?? randomUUID(),
    ResourceType: text("ResourceType"),
    LogicalResourceId: text("LogicalResourceId") ?? "Resource",
    PhysicalResourceId: text("PhysicalResourceId"),
    ResourceProperties: object("ResourceProperties"),
    OldResourceProperties: object("OldResourceProperties"),
    Test,
    Handover: event.Handover as Handover | undefined,
  };
}

/** The physical id that we send with a FAILED Create that made nothing. */
export const NEVER_CREATED = "never-created";

/** Whether the id is NEVER_CREATED, or one that CloudFormation made up because the Create never replied. */
export function wasNeverCreated({ PhysicalResourceId: id, StackId, LogicalResourceId }: Event): boolean {
  if (!id || id === NEVER_CREATED) return true;
  // CloudFormation's ids are <stack>-<logical id>-<random>, with the first two perhaps shortened. The generated name of
  // another resource in the stack has that form too, so the logical id must match.
  const [, stack, logicalId] = /^(.+)-([A-Za-z0-9]+)-[A-Za-z0-9]{12,13}$/.exec(id) ?? [];
  if (!stack || !logicalId || !StackId.includes(`/${stack}`)) return false;
  const mayBeShortened = id.length >= 63 || !StackId.includes(`/${stack}/`);
  return mayBeShortened ? LogicalResourceId.startsWith(logicalId) : LogicalResourceId === logicalId;
}
