// A Delete never undoes what may still be in use. After a new logical id, CloudFormation creates the new resource and
// then deletes the old one, and a rollback deletes the new one. Both may stand for the same database.
import { isAlike, isSameRequest, parse, requestKeysOf } from "../../lifecycle";
import type { AnyLifecycle, Context, DeleteHooks, RequestKeys } from "../../lifecycle";
import type { JsonObject } from "../../primitives";
import type { Event } from "./event";
import { findStaying, type StackResource } from "./stack-resources";
import { parseDeployedProperties } from "./template-properties";

type Lifecycle = AnyLifecycle & DeleteHooks<unknown>;

type Keys = RequestKeys & { region: string };

/** Undefined for properties that are not known, or that are not this lifecycle's. */
async function keysOf(
  lifecycle: Lifecycle,
  { id, properties: template }: { id: string; properties?: JsonObject },
  { StackId }: Event,
  context: Context,
): Promise<Keys | undefined> {
  const parsed = template && (await parseDeployedProperties(template, lifecycle, context).catch(() => undefined));
  if (!parsed) return undefined;
  const { input, region = context.region } = parsed;
  const resource = { account: StackId.split(":")[4] ?? "", region, id };
  return { region, ...requestKeysOf(lifecycle.type, lifecycle, await parse(lifecycle, input), resource) };
}

/** Every custom resource may have the type `AWS::CloudFormation::CustomResource`, so that tells little. */
function isOfSameKind({ type, properties }: StackResource, { ResourceType, ResourceProperties }: Event): boolean {
  if (properties?.ServiceToken && properties.ServiceToken === ResourceProperties.ServiceToken) return true;
  return type === ResourceType && (type.startsWith("Custom::") || !properties);
}

/** Returns false if a resource that stays needs what the Delete would remove, and throws if one may. */
export async function mayDelete(lifecycle: Lifecycle, event: Event, context: Context): Promise<boolean> {
  const { deleted, staying } = await findStaying(event, context).catch((cause: unknown) => {
    throw new Error("Not deleted, since the stack's events must show that no other resource needs this one's work", {
      cause,
    });
  });
  const id = event.PhysicalResourceId ?? "";
  // The events mask NoEcho values, so the other resources are also compared with this one as the events show it.
  const forms = [event.ResourceProperties, deleted?.properties];
  const own = await Promise.all(forms.map((properties) => keysOf(lifecycle, { id, properties }, event, context)));

  let successor: StackResource | undefined;
  for (const other of staying.filter(({ type }) => /^Custom::|::CustomResource$/.test(type))) {
    const keys = await keysOf(lifecycle, other, event, context);
    const matches = (test: (a: Keys, b: Keys) => boolean) => own.some((it) => it && keys && test(it, keys));
    const isKin = isOfSameKind(other, event);
    const hasSameId = isKin && other.id === id && !matches((a, b) => a.region !== b.region);
    if (lifecycle.deleteKey ? matches(isSameRequest) : hasSameId) {
      context.log.info(`Skipped the delete: ${other.logicalId} stays in the stack, and needs what it would remove.`);
      return false;
    }
    const mayBeAlike = keys ? hasSameId || matches(isAlike) : isKin;
    const isAnother = other.logicalId !== event.LogicalResourceId;
    if (lifecycle.deleteKey && isAnother && other.isNewer && mayBeAlike) successor ??= other;
  }
  if (!successor) return true;
  throw new Error(
    `OnDelete was not run, because ${successor.logicalId} stays in the stack and may use what it would remove. ` +
      "If the two are different things, clean up by hand. Next time, remove the one before you add the other.",
  );
}
