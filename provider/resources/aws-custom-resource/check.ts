import type { Context } from "../../lifecycle";
import { isAsset } from "../../primitives";
import {
  callsOf,
  creatingCall,
  firstIdSourceOf,
  idSourceOf,
  waitOf,
  type AwsCall,
  type Properties,
  type Wait,
} from "./properties";
import { requestOf, usesPhysicalId } from "./request";
import { isSecretPath } from "./response";
import { mustKeepId } from "./result";
import { checkPath, isContainer } from "./sdk-schema";
import { actionFor, type Action } from "./service";
import { textsOf } from "./wait-verdict";

/** CloudFormation waits an hour, and the function needs some of that to start and to answer. */
export const MAX_LAMBDA_WAIT_SECONDS = 3300;

/** Refuses every call that is sure to go wrong before any call is made, since a call cannot be undone. */
export function check(properties: Properties, context: Context): void {
  const { cdk } = properties;
  for (const call of callsOf(properties)) {
    const action = actionFor(call);
    refuseAssets(call, call.name);
    requestOf(call, action.request);
    if (call.externalId && !call.assumedRoleArn) throw new Error(`${call.name}.externalId: needs an assumedRoleArn.`);
    const wait = waitOf(call);
    if (wait) checkWait(wait, context);
    if (call.name === "onDelete") continue;
    // In the CDK, an item of outputPaths is any prefix of a path, and so need not name a field.
    if (!cdk) for (const path of call.outputPaths ?? []) checkPath(path, action.response, `${call.name}.outputPaths`);
    if (cdk || call.name === creatingCall(properties)?.name || usesPhysicalId(call.waitFor)) checkIdPath(call, action);
    const { id } = idSourceOf(call);
    if (!cdk && id && id !== (firstIdSourceOf(properties).id ?? id) && mustKeepId(call, properties)) {
      throw new Error(
        "onUpdate.physicalResourceId: differs from that of onCreate, and onDelete would remove only that one. Give both calls the same id.",
      );
    }
  }
}

/** The SDK would be given Pulumi's description of an asset, and would send that in place of its contents. */
function refuseAssets(value: unknown, path: string): void {
  if (isAsset(value)) {
    throw new Error(
      `${path}: is an asset or an archive, which a call cannot send. Give its contents as text or bytes.`,
    );
  }
  if (typeof value !== "object") return;
  for (const [key, item] of Object.entries(value ?? {})) refuseAssets(item, `${path}.${key}`);
}

function checkWait(wait: Wait, { mode }: Context): void {
  const { name, path, timeoutSeconds } = wait;
  const { request, response } = actionFor(wait);
  requestOf(wait, request);
  for (const it of wait.outputPaths ?? []) checkPath(it, response, `${name}.outputPaths`);
  if (mode === "lambda" && timeoutSeconds > MAX_LAMBDA_WAIT_SECONDS) {
    const limit = `must be at most ${MAX_LAMBDA_WAIT_SECONDS} in Lambda mode, since CloudFormation waits only an hour`;
    throw new Error(`${name}.timeoutSeconds: ${limit}. For longer, use mode "local".`);
  }

  const [equals, failsOn] = [textsOf(wait.equals), textsOf(wait.failsOn)];
  if (wait.equals !== undefined && !equals.length) throw new Error(`${name}.equals: must not be an empty list.`);
  if (equals.some((it) => failsOn.includes(it)))
    throw new Error(`${name}.failsOn: has a value that is also in equals. Remove it from one of the two.`);
  const compares = equals.length + failsOn.length > 0;
  if (!path) {
    if (compares) throw new Error(`${name}.path: is required, to say which field equals and failsOn are about.`);
    return;
  }
  const shapes = checkPath(path, response, `${name}.path`);
  const last = shapes.at(-1);
  if (!last || last.isDocumentSchema()) return;
  const keys = path.split(".");
  if (shapes.length < keys.length && !isContainer(last)) {
    throw new Error(
      `${name}.path: ${keys.slice(0, shapes.length).join(".")} is a single value, and has no fields. End the path there.`,
    );
  }
  if (shapes.length === keys.length && isContainer(last) && compares) {
    throw new Error(`${name}.path: ${path} is a list or an object. Give the path of one value in it.`);
  }
}

function checkIdPath(call: AwsCall, { response }: Action): void {
  const path = idSourceOf(call).responsePath;
  if (!path) return;
  const arg = `${call.name}.physicalResourceId`;
  checkPath(path, response, arg);
  if (isSecretPath(path))
    throw new Error(`${arg}: ${path} is a secret, and a physical id is stored in plain text. Choose another field.`);
  if (call.ignoreErrorCodesMatching) {
    throw new Error(
      `${arg}: after an ignored error there is no response to read ${path} from. Give a fixed id, or remove ignoreErrorCodesMatching.`,
    );
  }
}
