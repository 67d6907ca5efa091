// Works out from a stack's events which resources it has, and with which properties.
import type { StackEvent } from "@aws-sdk/client-cloudformation";
import type { Context } from "../../lifecycle";
import { isObject, parseIfJson, type JsonObject } from "../../primitives";
import type { Event } from "./event";
import { eventsOfStack } from "./stack-events";

/** A resource, as its last successful create or update has left it. */
export interface StackResource {
  logicalId: string;
  id: string;
  type: string;
  /** Undefined if the event does not show them. Values from NoEcho parameters are masked. */
  properties?: JsonObject;
}

export interface StayingResource extends StackResource {
  /** It has never been deployed beside the resource that is being deleted, so it may have taken that one's place. */
  isNewer: boolean;
}

const isDeployment = (event: StackEvent) => /^(CREATE|UPDATE)_COMPLETE$/.test(event.ResourceStatus ?? "");

function resourceOf(event: StackEvent): StackResource {
  const { LogicalResourceId: logicalId = "", PhysicalResourceId: id = "", ResourceType: type = "" } = event;
  const properties = parseIfJson(event.ResourceProperties);
  return { logicalId, id, type, properties: isObject(properties) ? properties : undefined };
}

const isSubjectOf = ({ LogicalResourceId, PhysicalResourceId }: Event, { logicalId, id }: StackResource) =>
  logicalId === LogicalResourceId && id === PhysicalResourceId;

/** The resource that a Delete is for, if it was ever deployed. */
export async function findDeployed(request: Event, context: Context): Promise<StackResource | undefined> {
  for await (const event of eventsOfStack(request.StackId, context)) {
    if (isDeployment(event) && isSubjectOf(request, resourceOf(event))) return resourceOf(event);
  }
  return undefined;
}

/** The resource that a Delete is for, and those that stay in its stack. None stays when the whole stack goes. */
export async function findStaying(
  request: Event,
  context: Context,
): Promise<{ deleted?: StackResource; staying: StayingResource[] }> {
  const latest = new Map<string, StackResource>();
  const [gone, created, older] = [new Set<string>(), new Set<string>(), new Set<string>()];
  const keyOf = ({ logicalId, id }: StackResource) => `${logicalId} ${id}`;
  let deleted: StackResource | undefined;
  let stackStatus: string | undefined;
  for await (const event of eventsOfStack(request.StackId, context)) {
    const resource = resourceOf(event);
    const status = event.ResourceStatus ?? "";
    if (resource.id === request.StackId) {
      if (!(stackStatus ??= status).startsWith("UPDATE_")) return { staying: [] };
    } else if (isDeployment(event)) {
      if (isSubjectOf(request, resource)) deleted ??= resource;
      // Events from before a resource's creation are those of an earlier one with the same logical id.
      if (deleted && !created.has(resource.logicalId)) older.add(resource.logicalId);
      if (status === "CREATE_COMPLETE") created.add(resource.logicalId);
      if (!latest.has(resource.logicalId)) latest.set(resource.logicalId, resource);
    } else if (status.startsWith("DELETE_") && !latest.has(resource.logicalId)) gone.add(keyOf(resource));
  }
  // A rollback deletes what the failed update has created, which may have been meant to replace any of the others.
  const isRollback = stackStatus?.startsWith("UPDATE_ROLLBACK_") === true;
  const staying = [...latest.values()]
    .filter((it) => !gone.has(keyOf(it)) && !isSubjectOf(request, it))
    .map((it) => ({ ...it, isNewer: isRollback || !older.has(it.logicalId) }));
  return { deleted, staying };
}
