import { isDeepStrictEqual } from "node:util";
import { stringifyScalars } from "./event";
import { statusPrefixOf, type EventSender } from "./event-sender";
import type { DeliveryOptions, EventFields, OperationOptions } from "./options";
import type { EventResult, Outcome, Properties } from "./results";
import type { Stack } from "./stack";

interface Resource {
  id: string;
  properties: Properties;
}

type Send = (fields: EventFields) => Promise<EventResult>;

/** The order in which CloudFormation sends events as a stack is created, updated, rolled back and deleted. */
export class StackOperations {
  stack: Stack;
  private resource?: Resource;
  private rollbackFailed = false;
  private busy = false;

  constructor(
    private readonly sender: EventSender,
    private readonly newStack: () => Stack,
  ) {
    this.stack = newStack();
  }

  create(given: Properties, options: OperationOptions): Promise<Outcome> {
    return this.run(options, async (send) => {
      if (this.resource) throw new Error("The stack already exists. Call update(), or delete() first.");
      const properties = stringifyScalars(given);
      this.stack = this.newStack();
      this.stack.setStatus("CREATE_IN_PROGRESS", "User Initiated");
      const { status, physicalId } = await send({ RequestType: "Create", ResourceProperties: properties });
      this.resource = { id: physicalId, properties };
      this.rollbackFailed = false;
      if (status === "SUCCESS" && !options.rollBack) return "CREATE_COMPLETE";

      if (status === "SUCCESS") this.stack.recordOtherResource("CREATE_FAILED");
      this.stack.setStatus("ROLLBACK_IN_PROGRESS");
      this.rollbackFailed = !(await this.remove(this.resource, send));
      return this.rollbackFailed ? "ROLLBACK_FAILED" : "ROLLBACK_COMPLETE";
    });
  }

  update(given: Properties, options: OperationOptions): Promise<Outcome> {
    return this.run(options, async (send) => {
      const before = this.requireResource();
      const properties = stringifyScalars(given);
      if (this.rollbackFailed)
        throw new Error("The stack's rollback failed, so the stack can only be deleted. Call delete().");
      if (isDeepStrictEqual(properties, before.properties)) {
        throw new Error("No updates are to be performed. Change a property, or use send().");
      }
      this.stack.setStatus("UPDATE_IN_PROGRESS", "User Initiated");
      const { status, physicalId } = await send(updateEventOf(before, properties));
      const after = { id: status === "SUCCESS" ? physicalId : before.id, properties };
      this.resource = after;
      if (status === "SUCCESS" && !options.rollBack) return this.cleanUp("UPDATE_COMPLETE", [before], send);

      if (status === "SUCCESS") this.stack.recordOtherResource("UPDATE_FAILED");
      this.stack.setStatus("UPDATE_ROLLBACK_IN_PROGRESS");
      const undone = await send(updateEventOf(after, before.properties));
      this.rollbackFailed = undone.status === "FAILED";
      if (this.rollbackFailed) return "UPDATE_ROLLBACK_FAILED";
      this.resource = { id: undone.physicalId, properties: before.properties };
      // A new id is cleaned up even if it came in a FAILED reply.
      const made = physicalId === before.id ? [] : [{ id: physicalId, properties }];
      return this.cleanUp("UPDATE_ROLLBACK_COMPLETE", [...made, before], send);
    });
  }

  delete(options: DeliveryOptions): Promise<Outcome> {
    return this.run(options, async (send) => {
      const resource = this.requireResource();
      this.stack.setStatus("DELETE_IN_PROGRESS", "User Initiated");
      return (await this.remove(resource, send)) ? "DELETE_COMPLETE" : "DELETE_FAILED";
    });
  }

  async send(fields: EventFields, options: DeliveryOptions): Promise<EventResult> {
    // The event gets a stack operation of its own, so that the function does not mistake an earlier rollback for it.
    const operation = statusPrefixOf(fields);
    this.stack.setStatus(`${operation}_IN_PROGRESS`, "User Initiated");
    const result = await this.sender.send(this.stack, fields, options);
    this.stack.setStatus(`${operation}_${result.status === "SUCCESS" ? "COMPLETE" : "FAILED"}`);
    return result;
  }

  /** Runs one stack operation, which returns the stack's final status, and collects its events. */
  private async run(options: DeliveryOptions, operation: (send: Send) => Promise<string>): Promise<Outcome> {
    if (this.busy) throw new Error("The stack is busy. Await each operation before starting the next.");
    this.busy = true;
    try {
      const events: EventResult[] = [];
      const stackStatus = await operation(async (fields) => {
        const result = await this.sender.send(this.stack, fields, options);
        events.push(result);
        return result;
      });
      this.stack.setStatus(stackStatus);
      const [{ status, reason, physicalId, data, noEcho }] = events as [EventResult];
      return { status, reason, physicalId, data, noEcho, stackStatus, events };
    } finally {
      this.busy = false;
    }
  }

  /** Deletes what was replaced. A failure here does not fail the stack. */
  private async cleanUp(finalStatus: string, earlier: Resource[], send: Send): Promise<string> {
    this.stack.setStatus(`${finalStatus}_CLEANUP_IN_PROGRESS`);
    for (const resource of earlier) if (resource.id !== this.resource?.id) await send(deleteEventOf(resource));
    return finalStatus;
  }

  private async remove(resource: Resource, send: Send): Promise<boolean> {
    const removed = (await send(deleteEventOf(resource))).status === "SUCCESS";
    if (removed) this.resource = undefined;
    return removed;
  }

  private requireResource(): Resource {
    if (this.resource) return this.resource;
    throw new Error(
      "There is no stack: it was not created yet, or it was rolled back or deleted. Call create() first.",
    );
  }
}

function updateEventOf(from: Resource, properties: Properties): EventFields {
  return {
    RequestType: "Update",
    PhysicalResourceId: from.id,
    ResourceProperties: properties,
    OldResourceProperties: from.properties,
  };
}

function deleteEventOf({ id, properties }: Resource): EventFields {
  return { RequestType: "Delete", PhysicalResourceId: id, ResourceProperties: properties };
}
