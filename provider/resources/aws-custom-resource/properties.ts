import * as v from "valibot";
import { isObject, type JsonObject } from "../../primitives";
import { fields, flag, list, text, texts, wholeNumber } from "../../primitives/validators";

export const MAX_WAIT_SECONDS = 86_400;

function isPattern(source: string): boolean {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}

const roleArn = v.pipe(text, v.regex(/^arn:[\w-]+:iam::\d{12}:role\/[^*?]+$/, "must be the ARN of a role."));
const scalar = v.union([v.string(), v.number(), v.boolean()]);
const scalars = v.union([scalar, v.array(scalar)], "must be a string, a number or a boolean, or a list of them.");

/** What a call and its wait have in common. */
const request = {
  action: text,
  parameters: v.optional(v.custom<JsonObject>(isObject, "must be an object.")),
  outputPaths: v.optional(texts),
  ignoreErrorCodesMatching: v.optional(v.pipe(text, v.check(isPattern, "must be a regular expression."))),
  region: v.optional(text),
};

const waitFor = fields({
  ...request,
  service: v.optional(text),
  path: v.optional(text),
  equals: v.optional(scalars),
  failsOn: v.optional(scalars),
  gone: v.optional(flag),
  delaySeconds: v.optional(wholeNumber(0, 900)),
  timeoutSeconds: v.optional(wholeNumber(1, MAX_WAIT_SECONDS)),
});

const call = fields({
  ...request,
  service: text,
  physicalResourceId: v.optional(
    v.union(
      [text, fields({ id: text }), fields({ responsePath: text })],
      'must be a string, or { responsePath: "Path.To.Field" }.',
    ),
  ),
  assumedRoleArn: v.optional(roleArn),
  externalId: v.optional(text),
  waitFor: v.optional(waitFor),
});

export const args = {
  onCreate: v.optional(call),
  onUpdate: v.optional(call),
  onDelete: v.optional(call),
  secure: v.optional(flag),
  allowDeleteElsewhere: v.optional(flag),
};

export const schema = v.pipe(
  fields({
    ...args,
    triggers: v.optional(list(v.unknown())),
    // Only the local host uses it. It is removed before create, update or delete is called.
    oncePer: v.optional(list(v.unknown())),
    // True for a resource in a CloudFormation template. Unlike a component, it can return secrets, and CloudFormation
    // forgets its attributes at each update.
    inTemplate: v.optional(flag),
    unknownProperties: v.optional(v.unknown()),
    // Present for a `Custom::AWS`, whose ids and attributes follow the CDK's rules.
    cdk: v.optional(fields({ logsResponses: flag })),
    // Present when an update of a template's resource creates a new one. `id` is the physical id of the old one.
    replaces: v.optional(fields({ id: text, needsNewId: flag })),
  }),
  v.check((it) => Boolean(it.onCreate ?? it.onUpdate ?? it.onDelete), "Give onCreate, onUpdate or onDelete."),
);

export type Properties = v.InferOutput<typeof schema>;

/** A call, and the arg that holds it. */
export type AwsCall = v.InferOutput<typeof call> & { name: "onCreate" | "onUpdate" | "onDelete" };

/** What is sent to AWS, for a call or for its wait. `name` is the path of its arg. */
export type AwsRequest = Omit<AwsCall, "name" | "waitFor" | "physicalResourceId"> & { name: string };

export type Wait = AwsRequest & Omit<v.InferOutput<typeof waitFor>, "service"> & { timeoutSeconds: number };

export const callsOf = (properties: Properties): AwsCall[] =>
  (["onCreate", "onUpdate", "onDelete"] as const).flatMap((name) => callOf(properties, name) ?? []);

export const callOf = (properties: Properties, name: AwsCall["name"]): AwsCall | undefined =>
  properties[name] && { ...properties[name], name };

export const creatingCall = (properties: Properties): AwsCall | undefined =>
  callOf(properties, "onCreate") ?? callOf(properties, "onUpdate");

/** A call's wait, with its defaults. */
export function waitOf(call: AwsCall | undefined): Wait | undefined {
  if (!call?.waitFor) return undefined;
  const { service = call.service, region = call.region, timeoutSeconds = 3000 } = call.waitFor;
  const { name, assumedRoleArn, externalId } = call;
  return { ...call.waitFor, name: `${name}.waitFor`, service, region, timeoutSeconds, assumedRoleArn, externalId };
}

export interface IdSource {
  id?: string;
  responsePath?: string;
}

/** Where a call takes the physical id from. */
export function idSourceOf(call: AwsCall | undefined): IdSource {
  const source = call?.physicalResourceId ?? {};
  return typeof source === "string" ? { id: source } : source;
}

/** Where a new resource's physical id comes from. If neither field is set, the id is `context.resourceId`. */
export function firstIdSourceOf(properties: Properties): IdSource {
  const call = creatingCall(properties);
  if (call) return idSourceOf(call);
  const { id } = idSourceOf(callOf(properties, "onDelete"));
  return id === undefined ? {} : { id };
}

/** Whether messages must not quote a response. */
export const hidesResponses = ({ secure, cdk }: Properties): boolean => secure === true || cdk?.logsResponses === false;

/** Whether an action only looks something up. */
export const isLookup = ({ action }: AwsRequest): boolean => /^(batch)?(describe|get|head|list|validate)/i.test(action);
