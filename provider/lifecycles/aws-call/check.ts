import type { Context } from "../../lifecycle/context";
import { checkPath } from "./model";
import { callsOf, creatingCall, idSourceOf, type AwsCall, type Properties } from "./properties";
import { isKept, isSecretPath, secretPathOf } from "./response";
import { requestOf } from "./send";
import { actionFor, type Action } from "./service";

/** Refuses all that is sure to go wrong, since what a call has done cannot be taken back. */
export function check(properties: Properties, context: Context): void {
  const throughStack = context.mode === "lambda" && !properties.inTemplate;
  for (const call of callsOf(properties)) {
    const action = actionFor(call, context);
    requestOf(call, action);
    if (call.name === "onDelete") continue;
    for (const path of call.outputPaths ?? []) checkPath(path, action.response, `${call.name}.outputPaths`);
    if (call.name === creatingCall(properties)?.name) checkIdPath(call, action);
    if (throughStack) refuseSecrets(call, action, properties.secure);
  }
}

function checkIdPath(call: AwsCall, { response }: Action): void {
  const path = idSourceOf(call).responsePath;
  if (!path) return;
  const arg = `${call.name}.physicalResourceId`;
  checkPath(path, response, arg);
  if (isSecretPath(path)) throw new Error(`${arg}: ${path} is a secret, and an id never is. Choose another field.`);
  if (call.ignoreErrorCodesMatching) {
    throw new Error(`${arg}: an ignored error has no ${path}. Give a fixed id, or remove ignoreErrorCodesMatching.`);
  }
}

function refuseSecrets({ name, outputPaths }: AwsCall, action: Action, secure: boolean | undefined): void {
  const why = `a stack's outputs are not private. Use mode "local"`;
  if (secure && outputPaths?.length !== 0) throw new Error(`secure: the response would be a secret, and ${why}.`);
  const path = secretPathOf(action.name);
  if (path && isKept(path, outputPaths)) {
    throw new Error(`${name}: ${path} is a secret, and ${why}, or leave it out with outputPaths.`);
  }
}
