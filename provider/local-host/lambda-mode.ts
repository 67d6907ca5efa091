import { createHash } from "node:crypto";
import type * as S3 from "@aws-sdk/client-s3";
import { zipSync } from "fflate";
import type { Request, Response } from "../lambda-host/component-protocol";
import type { Call, Done } from "../lifecycle/call";
import type { Context } from "../lifecycle/context";
import { digest, type JsonObject } from "../lifecycle/json";
import { parse } from "../lifecycle/properties";
import type { HandlerType } from "../lifecycles/built-ins";
import { Stack } from "../stack/stack";
import { componentTemplate } from "../template/component";
import { builtInCode, statementOf } from "../template/function";
import { fits, type Template } from "../template/template";
import type { Job } from "./job";
import { bundler, locate } from "./load";
import type { Inputs, LambdaSettings } from "./record";

/** Has a function run a call, through the component's stack. Without a call, it only sets that stack up. */
export async function runInLambda(job: Job, inputs: Inputs, settings: LambdaSettings, call?: Call): Promise<Done> {
  const { lifecycle, context } = job;
  const stack = new Stack(settings.stackId, context);
  const key = digest(call?.changeId, call?.input);
  const responseIn = ({ Response }: { Response?: string }) => JSON.parse(Response ?? "{}") as Response;

  // A stack goes on when its deployment is killed, so this very change may have been made meanwhile.
  const before = await stack.outputs();
  const made = call && !lifecycle.readOnly && before.Key === key && !responseIn(before).undeliverable;
  if (made)
    context.log.info("Not run again: the stack has finished this same change. To force a run, change a property.");
  const {
    id,
    data,
    withheld,
    warnings = [],
    undeliverable,
  } = responseIn(made ? before : await stack.deploy(await templateOf(job, inputs, settings, key, call)));

  if (undeliverable) {
    // Pulumi will not know of the resource, so it must not stay.
    if (call?.operation === "create" && lifecycle.delete) {
      await runInLambda(job, inputs, settings, { ...call, operation: "delete", id, changeId: digest(call.attemptId) });
    }
    if (call?.operation !== "delete") throw new Error(undeliverable);
  }
  // For a read that the deployer may make too, `check` has shown them.
  if (!inputs.data || !lifecycle.readOnly) for (const warning of warnings) context.log.warn(warning);
  if (!withheld) return { id, data };
  const secrets = (await lifecycle.fetchSecrets?.(
    await parse(lifecycle, call?.input),
    context,
    data ?? {},
  )) as JsonObject;
  return { id, data: { ...data, ...secrets }, secret: Object.keys(secrets) };
}

async function templateOf(
  { lifecycle, context }: Job,
  inputs: Inputs,
  settings: LambdaSettings,
  key: string,
  call?: Call,
): Promise<Template> {
  const { type, file } = inputs.lifecycle;
  const { serviceToken, codeBucket, policy } = settings;
  const request: Request = { format: 1, call, freshRole: !serviceToken };
  if (serviceToken) return componentTemplate(type, request, key, serviceToken);

  const granted = policy ?? lifecycle.permissions ?? [];
  const needs =
    typeof granted === "function" ? await granted(await parse(lifecycle, inputs.properties), context) : granted;
  const statements = needs.map(statementOf);
  const withCode = (code: JsonObject) =>
    componentTemplate(type, request, key, { type, code, statements, handsOver: !!lifecycle.poll });

  const code = file ? await bundler().bundleFile(locate(file) ?? file, type) : builtInCode(type as HandlerType);
  const template = withCode({ ZipFile: code });
  return fits(template) || !codeBucket ? template : withCode(await upload(code, codeBucket, context));
}

async function upload(code: string, S3Bucket: string, context: Context): Promise<JsonObject> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- inline code never pays for loading it
  const { S3Client, PutObjectCommand } = require("@aws-sdk/client-s3") as typeof S3;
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
