// A component's resource in Lambda mode, and the template that carries one of its calls.
import { createHash } from "node:crypto";
import type * as S3 from "@aws-sdk/client-s3";
import { zipSync } from "fflate";
import { messageOf } from "../../aws";
import {
  parse,
  type AnyLifecycle,
  type Context,
  type LifecycleCall,
  type LoadedLifecycle,
  type Permission,
} from "../../lifecycle";
import { digest, lazy, toJson, type JsonObject } from "../../primitives";
import type { BuiltInType } from "../../resources";
import { ROLE_PROPAGATION_SECONDS, type ComponentRequest } from "../handler";
import {
  builtInCode,
  bundler,
  componentTemplate,
  existingRolePolicy,
  fits,
  MAX_FUNCTION_SECONDS,
  MAX_POLICY_LENGTH,
  policyLengthOf,
  statementOf,
  withVpc,
  type Governance,
  type RoleParts,
  type Template,
} from "../template";
import { adviceOnFunction } from "./advice";
import { stackNameOf, type StackOutputs } from "./stack";

const s3 = lazy(() => require("@aws-sdk/client-s3") as typeof S3);

export interface LambdaSettings {
  stackId: string;
  serviceToken?: string;
  codeBucket?: string;
  /** Replaces the lifecycle's permissions. */
  policy?: Permission[];
  governance?: Governance;
}

/** A component's resource in Lambda mode. */
export interface LambdaResource extends LambdaSettings, LoadedLifecycle {
  /** Where a user's lifecycle is. */
  file?: string;
  properties: unknown;
  context: Context;
  /** Leaves out the function's warnings. */
  quiet?: boolean;
}

/** @param before The outputs that the stack has now. */
export async function buildTemplate(
  resource: LambdaResource,
  before: StackOutputs,
  key: string,
  call?: LifecycleCall,
): Promise<Template> {
  const { context, file, serviceToken, codeBucket, governance: settings = {} } = resource;
  const { type } = resource.lifecycle;
  const defaultTags = Object.keys(context.defaultTags).length ? context.defaultTags : undefined;
  const request: ComponentRequest = { format: 1, call, defaultTags, asks: true };
  const seconds = call && (await maxSecondsOf(resource.lifecycle, call));
  const outputs = { Key: key, Governance: governanceOutputOf(settings, !serviceToken) };
  if (serviceToken) return componentTemplate(type, request, outputs, serviceToken, seconds);

  const role = settings.functionRoleArn ? { statements: [], handsOver: false } : await roleOf(resource);
  checkPolicyLength(role, resource);
  const now = context.clock.now();
  const Role = roleOutputOf(role, settings, before, now);
  const freshRole = isRoleNew(Role, now);
  const withCode = (code: JsonObject) =>
    componentTemplate(
      type,
      { ...request, freshRole },
      { ...outputs, Role },
      { type, code, ...role, settings },
      seconds,
    );

  const code = file ? await bundler.bundleFile(file, type) : builtInCode(type as BuiltInType, "own");
  const template = withCode({ ZipFile: code });
  return fits(template) || !codeBucket ? template : withCode(await upload(code, codeBucket, context));
}

async function maxSecondsOf(lifecycle: AnyLifecycle, { input, operation }: LifecycleCall): Promise<number> {
  if (lifecycle.maxSeconds) return lifecycle.maxSeconds(await parse(lifecycle, input), operation);
  return lifecycle.poll ? Infinity : MAX_FUNCTION_SECONDS;
}

/** What to try after a call to the component's own function has failed. A shared function gets no advice. */
export async function adviceOnFailedCall(error: unknown, resource: LambdaResource): Promise<string | undefined> {
  const { governance = {}, serviceToken, stackId } = resource;
  if (serviceToken) {
    const isOlder = messageOf(error).includes(": is not an argument.");
    return isOlder
      ? "The function in serviceToken is from an earlier release, which lacks that arg. Upgrade it first."
      : undefined;
  }
  const role = governance.functionRoleArn && (await roleOf(resource).catch(() => undefined));
  const policy = role && existingRolePolicy(withVpc(role, !!governance.vpc), stackNameOf(stackId));
  return adviceOnFunction(messageOf(error), governance, policy && JSON.stringify(policy));
}

/** The permissions that a component's own function needs for its work. */
async function roleOf({ lifecycle, context, properties, policy }: LambdaResource): Promise<RoleParts> {
  const granted = policy ?? lifecycle.permissions ?? [];
  const needs = typeof granted === "function" ? await granted(await parse(lifecycle, properties), context) : granted;
  return { statements: needs.map(statementOf), handsOver: !!lifecycle.poll };
}

/** A policy too long for IAM is refused, never widened with a wildcard. */
function checkPolicyLength(role: RoleParts, { hooks, context, stackId, governance }: LambdaResource): void {
  const length = policyLengthOf(withVpc(role, !!governance?.vpc), stackNameOf(stackId), context.region);
  if (length <= MAX_POLICY_LENGTH) return;
  const fewer =
    hooks?.adviceOnLongPolicy ?? "Give a shorter policy, with wildcards, give the serviceToken of a shared function";
  throw new Error(
    `The function's policy would be ${length} characters, and IAM allows a role ${MAX_POLICY_LENGTH}. ${fewer}, or use mode "local".`,
  );
}

async function upload(code: string, S3Bucket: string, context: Context): Promise<JsonObject> {
  const { S3Client, PutObjectCommand } = s3;
  const S3Key = `custom-resources/${createHash("sha256").update(code).digest("hex")}.zip`;
  // Lambda needs read permission on the file. A zip holds the Unix mode in the upper 16 bits of its attributes.
  const Body = zipSync({ "index.js": [Buffer.from(code), { os: 3, attrs: 0o100644 << 16 }] });
  await context
    .client(S3Client)
    .send(new PutObjectCommand({ Bucket: S3Bucket, Key: S3Key, Body }))
    .catch((cause: unknown) =>
      Promise.reject(new Error(`codeBucket: cannot put the code into ${S3Bucket}`, { cause })),
    );
  return { S3Bucket, S3Key };
}

// The stack's outputs `Role` and `Governance` carry facts about its function from one deployment to the next.

/** This has a spare minute, because CloudFormation writes the role a little after we have made the template. */
const ROLE_IS_NEW_MS = (ROLE_PROPAGATION_SECONDS + 60) * 1000;

/** The output `Role`: a digest of the role, and when it last changed. */
function roleOutputOf(role: RoleParts, governance: Governance, before: StackOutputs, now: number): string {
  const { cloudFormationRoleArn, ...settings } = governance;
  const id = digest(role, settings);
  // A role from `functionRoleArn` may have changed at any time, so it always counts as new.
  return before.Role?.startsWith(id) && !settings.functionRoleArn ? before.Role : `${id} ${now}`;
}

export const isRoleNew = (output: string, now: number): boolean => now - Number(output.split(" ")[1]) < ROLE_IS_NEW_MS;

/** The output `Governance`: the settings that apply to the stack, with null for those that are not set. */
function governanceOutputOf(governance: Governance, hasFunction: boolean): string {
  const unset = hasFunction ? { permissionsBoundary: null, functionRoleArn: null, vpc: null } : {};
  return JSON.stringify({ cloudFormationRoleArn: null, ...unset, ...toJson(governance) });
}

/** The settings that the stack was last deployed with. Those that its output does not mention come from `fallback`. */
export function deployedGovernance({ Governance = "{}" }: StackOutputs, fallback?: Governance): Governance {
  const entries = Object.entries({ ...fallback, ...(JSON.parse(Governance) as JsonObject) });
  return Object.fromEntries(entries.filter(([, value]) => value));
}
