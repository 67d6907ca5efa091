import { createHash } from "node:crypto";
import { zipSync } from "fflate";
import { messageOf, sdk } from "../../aws";
import {
  parse,
  type AnyLifecycle,
  type Context,
  type JsonResult,
  type LifecycleCall,
  type Permission,
} from "../../lifecycle";
import { digest, type JsonObject } from "../../primitives";
import type { BuiltInType } from "../../resources";
import type { ComponentRequest, ComponentResponse } from "../handler";
import {
  builtInCode,
  bundler,
  componentTemplate,
  fits,
  MAX_POLICY_LENGTH,
  policyLengthOf,
  statementOf,
  type RoleParts,
  type Template,
} from "../template";
import { Stack, stackNameOf, type StackOutputs } from "./stack";

export interface LambdaSettings {
  stackId: string;
  serviceToken?: string;
  codeBucket?: string;
  /** In place of the lifecycle's permissions. */
  policy?: Permission[];
}

/** A component's resource in Lambda mode. */
export interface LambdaResource extends LambdaSettings {
  lifecycle: AnyLifecycle;
  /** Where a user's lifecycle is. */
  file?: string;
  properties: unknown;
  context: Context;
  /** Leaves out the function's warnings. */
  quiet?: boolean;
}

const responseIn = ({ Response }: StackOutputs) => JSON.parse(Response ?? "{}") as ComponentResponse;

/**
 * The key of the last call that has succeeded in a component's stack: empty if there is none, and undefined if the stack
 * is busy and must not be waited for.
 */
export async function lastKeyIn(stackId: string, context: Context, wait: boolean): Promise<string | undefined> {
  const stack = new Stack(stackId, context);
  const outputs = (await stack.outputsUnlessBusy()) ?? (wait ? await stack.outputs() : undefined);
  return outputs && (responseIn(outputs).failure ? "" : (outputs.Key ?? ""));
}

/**
 * Has a function run a call, through the component's stack. Without a call, it only sets that stack up.
 *
 * @param key The same for all calls that would do the same work. The stack keeps it beside the response.
 */
export async function runInLambda(resource: LambdaResource, call?: LifecycleCall, key = digest()): Promise<JsonResult> {
  const { lifecycle, context } = resource;
  const stack = new Stack(resource.stackId, context);

  // A stack goes on when its deployment is killed, so this very change may have been made meanwhile.
  const before = await stack.outputs();
  const keyInEarlierReleases = digest(call?.changeId, call?.input);
  const last = before.Key === key || before.Key === keyInEarlierReleases ? responseIn(before) : undefined;
  // Pulumi stores nothing of a delete that fails, so the next attempt is this same change, and must run.
  const hasFailed = last?.undeliverable ?? (call?.operation === "delete" && last?.failure);
  const made = call && !lifecycle.readOnly && last && !hasFailed;
  if (made)
    context.log.info("Not run again: the stack has finished this same change. To force a run, change a property.");
  const {
    id,
    data,
    withheld,
    warnings = [],
    undeliverable,
    failure,
  } = responseIn(made ? before : await stack.deploy(await templateOf(resource, key, call)));

  if (undeliverable) {
    if (call?.operation === "create" && lifecycle.delete) await undoCreate(resource, { ...call, id });
    if (call?.operation !== "delete") throw new Error(undeliverable);
  }
  if (!resource.quiet) for (const warning of warnings) context.log.warn(warning);
  if (!withheld) return { id, data, failure };
  const secrets = (await lifecycle.fetchSecrets?.(
    await parse(lifecycle, call?.input),
    context,
    data ?? {},
  )) as JsonObject;
  return { id, data: { ...data, ...secrets }, secret: Object.keys(secrets), failure };
}

/** Pulumi will not know of a resource whose data cannot be delivered, so it must not stay. */
async function undoCreate(resource: LambdaResource, create: LifecycleCall): Promise<void> {
  const call: LifecycleCall = { ...create, operation: "delete", changeId: digest(create.attemptId) };
  const failure = await runInLambda(resource, call, call.changeId).then((done) => done.failure, messageOf);
  if (!failure) return;
  const name = `${resource.lifecycle.type} ${create.id ?? create.resourceId}`;
  resource.context.log.warn(`${name} was left behind. If it exists, delete it by hand. Its delete failed: ${failure}`);
}

async function templateOf(resource: LambdaResource, key: string, call?: LifecycleCall): Promise<Template> {
  const { context, file, serviceToken, codeBucket } = resource;
  const { type } = resource.lifecycle;
  const defaultTags = Object.keys(context.defaultTags).length ? context.defaultTags : undefined;
  const request: ComponentRequest = { format: 1, call, freshRole: !serviceToken, defaultTags };
  if (serviceToken) return componentTemplate(type, request, key, serviceToken);

  const role = await roleOf(resource);
  const withCode = (code: JsonObject) => componentTemplate(type, request, key, { type, code, ...role });

  const code = file ? await bundler.bundleFile(file, type) : builtInCode(type as BuiltInType);
  const template = withCode({ ZipFile: code });
  return fits(template) || !codeBucket ? template : withCode(await upload(code, codeBucket, context));
}

/** What a component's own function is allowed. A policy too long for IAM is refused, never widened with a wildcard. */
async function roleOf({ lifecycle, context, properties, policy, stackId }: LambdaResource): Promise<RoleParts> {
  const granted = policy ?? lifecycle.permissions ?? [];
  const needs = typeof granted === "function" ? await granted(await parse(lifecycle, properties), context) : granted;
  const role = { statements: needs.map(statementOf), handsOver: !!lifecycle.poll };
  const length = policyLengthOf(role, stackNameOf(stackId), context.region);
  if (length <= MAX_POLICY_LENGTH) return role;
  const fewer =
    lifecycle.type === "SsmParseDict"
      ? "Give a path in place of the names, give the serviceToken of a function whose parameterPaths cover them"
      : "Give a shorter policy, with wildcards, give the serviceToken of a shared function";
  throw new Error(
    `The function's policy would be ${length} characters, and IAM allows a role ${MAX_POLICY_LENGTH}. ${fewer}, or use mode "local".`,
  );
}

async function upload(code: string, S3Bucket: string, context: Context): Promise<JsonObject> {
  const { S3Client, PutObjectCommand } = sdk.s3;
  const S3Key = `custom-resources/${createHash("sha256").update(code).digest("hex")}.zip`;
  // Lambda must be able to read the file, which a zip says in the upper bits of its attributes.
  const Body = zipSync({ "index.js": [Buffer.from(code), { os: 3, attrs: 0o100644 << 16 }] });
  await context
    .client(S3Client)
    .send(new PutObjectCommand({ Bucket: S3Bucket, Key: S3Key, Body }))
    .catch((cause: unknown) =>
      Promise.reject(new Error(`codeBucket: cannot put the code into ${S3Bucket}`, { cause })),
    );
  return { S3Bucket, S3Key };
}
