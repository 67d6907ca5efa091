// Builds the RunTask request, sends it, and interprets the response.
import {
  ECSClient,
  RunTaskCommand,
  type ContainerOverride,
  type Failure,
  type RunTaskRequest,
  type Tag,
  type TaskOverride,
  type TaskVolumeConfiguration,
} from "@aws-sdk/client-ecs";
import { isDenied, isTransient, messageOf } from "../../aws";
import type { Context, OperationContext } from "../../lifecycle";
import { same } from "../../primitives";
import type { Definition } from "./definition";
import { MARK_LENGTH } from "./marks";
import type { Properties } from "./properties";
import { isRetryable, withHint } from "./retry-reasons";

const MAX_OVERRIDES_LENGTH = 8192;

type Override = NonNullable<Properties["containerOverrides"]>[number];
type Volume = NonNullable<Properties["volumeConfigurations"]>[number];

/** Sorts a map's entries by key, since ECS accepts a repeated client token only with an identical request. */
const sortedEntries = (map: Record<string, string>) => Object.entries(map).sort(([a], [b]) => (a < b ? -1 : 1));
const unlessEmpty = <Item>(list?: Item[]) => (list?.length ? list : undefined);

const tagListOf = (tags: Record<string, string>): Tag[] | undefined =>
  unlessEmpty(sortedEntries(tags).map(([key, value]) => ({ key, value })));

/** The properties with which `onDelete` runs. Its command and environment replace those of the main container. */
export function onDeletePropertiesOf(properties: Properties, container: string): Properties {
  const containerOverrides = properties.containerOverrides?.map((it) =>
    it.name === container ? { ...it, command: undefined, environment: {} } : it,
  );
  return { ...properties, ...properties.onDelete, containerOverrides, wait: true };
}

function containerOverrideOf({ environment, ...rest }: Override): ContainerOverride {
  return { ...rest, environment: unlessEmpty(sortedEntries(environment).map(([name, value]) => ({ name, value }))) };
}

function overridesOf(properties: Properties, name: string): TaskOverride {
  const { containerOverrides = [], cpu, memory, taskRoleArn, executionRoleArn, ephemeralStorage } = properties;
  const own = containerOverrides.find((it) => it.name === name);
  const command = properties.command ?? own?.command;
  const environment = { ...own?.environment, ...properties.environment };
  const all = [{ ...own, name, command, environment }, ...containerOverrides.filter((it) => it !== own)];
  return {
    containerOverrides: all.map(containerOverrideOf),
    cpu,
    memory,
    taskRoleArn,
    executionRoleArn,
    ephemeralStorage,
  };
}

const lengthOfOverrides = (properties: Properties, container: string) =>
  JSON.stringify(overridesOf(properties, container)).length;

/** Whether the overrides have room for our variable too, whatever the main container's name. */
export const hasRoomForMark = (properties: Properties, container = "c".repeat(255)): boolean =>
  lengthOfOverrides(properties, container) + MARK_LENGTH <= MAX_OVERRIDES_LENGTH;

/** Refuses overrides that ECS cannot take. An onDelete that could never run is refused now, not when it is needed. */
export function checkOverrides(properties: Properties, container = properties.containerName ?? ""): void {
  if (properties.command && properties.containerOverrides?.some((it) => it.name === container && it.command)) {
    throw new Error(`command: is given for ${container} in containerOverrides too. Remove one of the two.`);
  }
  const runs = { "command and environment": properties, onDelete: onDeletePropertiesOf(properties, container) };
  for (const [args, run] of Object.entries(runs)) {
    const length = lengthOfOverrides(run, container) + (properties.lock ? MARK_LENGTH : 0);
    if (length <= MAX_OVERRIDES_LENGTH) continue;
    const share = properties.lock ? `, of which lock needs ${MARK_LENGTH}` : "";
    throw new Error(
      `${args}: the overrides come to ${length.toLocaleString("en")} characters${share}, and ECS takes 8,192. ` +
        "Move long values into the task definition or the image.",
    );
  }
}

function volumeOf({ name, managedEBSVolume: volume }: Volume): TaskVolumeConfiguration {
  const tagSpecifications = volume.tagSpecifications?.map((it) => ({ ...it, tags: tagListOf(it.tags) }));
  return { name, managedEBSVolume: { ...volume, tagSpecifications } };
}

/** The RunTask request, without its tags, `startedBy` and client token. */
export function requestOf(properties: Properties, definition: Definition): RunTaskRequest {
  const { networkConfiguration: network } = properties;
  const capacityProviderStrategy = unlessEmpty(properties.capacityProviderStrategy);
  return {
    cluster: properties.cluster,
    taskDefinition: definition.arn,
    overrides: overridesOf(properties, definition.container),
    // Only "MANAGED_INSTANCES" may be combined with a strategy, and RunTask then requires launchType to be left out.
    launchType: capacityProviderStrategy ? undefined : properties.launchType,
    capacityProviderStrategy,
    platformVersion: properties.platformVersion,
    networkConfiguration: network && {
      awsvpcConfiguration: { ...network, assignPublicIp: network.assignPublicIp ? "ENABLED" : "DISABLED" },
    },
    group: properties.group,
    placementConstraints: unlessEmpty(properties.placementConstraints),
    placementStrategy: unlessEmpty(properties.placementStrategy),
    volumeConfigurations: unlessEmpty(properties.volumeConfigurations?.map(volumeOf)),
    enableExecuteCommand: properties.enableExecuteCommand,
    enableECSManagedTags: properties.enableECSManagedTags,
    propagateTags: properties.propagateTags,
  };
}

const MAX_TAGS = 50;
const VALID_TAG_KEY = /^(?!aws:)[\p{L}\p{Z}\p{N}_.:/=+@-]{1,128}$/iu;
const VALID_TAG_VALUE = /^[\p{L}\p{Z}\p{N}_.:/=+@-]{0,256}$/u;

type Tags = Record<string, string>;

/** A task's own tags, and as many of the provider's as ECS takes beside them. */
export function withDefaultTags(own: Tags, defaults: Tags): { tags: Tags; leftOut: string[] } {
  const keys = Object.keys(defaults)
    .filter((key) => !Object.hasOwn(own, key))
    .sort();
  const room = Math.max(0, MAX_TAGS - Object.keys(own).length);
  const added = keys
    .filter((key) => VALID_TAG_KEY.test(key) && VALID_TAG_VALUE.test(defaults[key] ?? ""))
    .slice(0, room);
  return {
    tags: { ...Object.fromEntries(added.map((key) => [key, defaults[key] ?? ""])), ...own },
    leftOut: keys.filter((key) => !added.includes(key)),
  };
}

export interface Refusal {
  kind: "refused";
  reason: string;
  retryable: boolean;
  /** A policy may have denied the request for its tags, or ECS has found fault with them. */
  mayBeForTags?: boolean;
}

/** The outcome of one RunTask call. */
export type Placement =
  | { kind: "placed"; arn: string }
  /** Another request has used the client token, and started this task if any. */
  | { kind: "conflict"; arn?: string }
  | Refusal;

/**
 * Calls RunTask with the task's own tags, the provider's default tags, and the tags that name the Pulumi stack. The
 * user did not ask for the last two kinds on this task, so if ECS refuses them, this tries again with fewer tags. A
 * refused request does not use up its client token.
 */
export async function placeTask(
  context: OperationContext,
  request: RunTaskRequest,
  ownTags: Record<string, string>,
  warn: (message: string) => void,
): Promise<Placement> {
  const { tags, leftOut } = withDefaultTags(ownTags, context.defaultTags);
  if (leftOut.length) {
    warn(
      `These defaultTags are left off the task: ${leftOut.join(", ")}. ECS takes 50 tags of letters, digits, spaces ` +
        'and _ . : / = + - @, with 128 characters in a key, 256 in a value, and no prefix "aws:".',
    );
  }
  const choices = [withDefaultTags(tags, context.originTags ?? {}).tags, tags, ownTags];
  let placement!: Placement;
  let refusal: string | undefined;
  for (const choice of choices.filter((it, at) => !same(it, choices[at - 1]))) {
    placement = await runTask(context, { ...request, tags: tagListOf(choice) });
    if (refusal && (placement.kind !== "refused" || placement.retryable)) {
      warn(`The provider's defaultTags are left off the task, since they were refused: ${refusal}`);
    }
    if (placement.kind !== "refused" || !placement.mayBeForTags) break;
    if (same(choice, tags)) refusal = placement.reason;
  }
  return placement;
}

async function runTask({ client }: Context, request: RunTaskRequest): Promise<Placement> {
  try {
    const { tasks = [], failures = [] } = await client(ECSClient).send(new RunTaskCommand(request));
    const arn = tasks[0]?.taskArn;
    if (arn) return { kind: "placed", arn };
    const retryable = isRetryable(failures.map(({ reason = "" }) => reason));
    return { kind: "refused", reason: failures.map(reasonOf).join("; ") || "it gave no reason", retryable };
  } catch (error) {
    const { name, message, resourceIds } = error as Error & { resourceIds?: string[] };
    if (name === "ConflictException") return { kind: "conflict", arn: resourceIds?.[0] };
    return {
      kind: "refused",
      reason: withHint(messageOf(error)),
      retryable: isTransient(error) || isRetryable([message]),
      mayBeForTags: isDenied(error) || (name === "InvalidParameterException" && /\btag(s|ging)?\b/i.test(message)),
    };
  }
}

function reasonOf({ reason = "", detail }: Failure): string {
  const said = [reason, detail].filter(Boolean).join(": ");
  if (reason.startsWith("RESOURCE:")) return `no instance has the capacity (${said})`;
  return reason === "ATTRIBUTE" ? `no instance has an attribute that the task needs (${said})` : said;
}
