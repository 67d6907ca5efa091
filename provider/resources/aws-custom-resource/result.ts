// Takes a resource's data and its physical id from a response. The id is stored in plain text.
import type { Context } from "../../lifecycle";
import { shorten } from "../../primitives";
import { LOOKUP, WITHHELD, type ResponseData } from "./data";
import {
  creatingCall,
  hidesResponses,
  idSourceOf,
  isLookup,
  type AwsCall,
  type AwsRequest,
  type Properties,
} from "./properties";
import { usesPhysicalId } from "./request";
import { isUnderAnyPath, type Field } from "./response";
import { isCredentialName, positionOf, rootPositionOf } from "./sensitive";
import { actionFor } from "./service";

export interface CallResult {
  id?: string;
  data?: ResponseData;
  secret?: string[];
  failure?: string;
}

/**
 * Turns the fields that `outputPaths` keeps into data.
 *
 * In Lambda mode a stack's outputs cannot carry a secret, so the host fails and undoes a create that returns one. That
 * is right when the call asks for the secret. A secret that the user did not ask for is left out instead: one that only
 * the SDK marks as sensitive, or one in a wait's response.
 */
export function resultOf(
  fields: Field[],
  request: AwsRequest,
  { secure, cdk, inTemplate }: Properties,
  { mode }: Context,
  prefix = "",
): CallResult {
  const { outputPaths } = request;
  const inStack = mode === "lambda" && !inTemplate;
  const kept = fields.filter(({ path }) =>
    cdk && outputPaths ? outputPaths.some((start) => path.startsWith(start)) : isUnderAnyPath(path, outputPaths),
  );
  const isSecret = ({ secret }: Field) => secret || secure;
  const isWithheld = (it: Field) => inStack && isSecret(it) && (it.isMarkedSensitive || prefix);
  const entryOf = (it: Field): [string, string] => (isWithheld(it) ? [WITHHELD, ""] : [prefix + it.path, it.value]);
  const marker = inStack && !prefix && isLookup(request) ? [[LOOKUP, ""] as const] : [];
  return {
    data: Object.fromEntries([...kept.map(entryOf), ...marker]),
    secret: kept.filter((it) => isSecret(it) && !isWithheld(it)).map(({ path }) => prefix + path),
  };
}

/**
 * The physical id that a call gives, if any. If the response lacks it, we cannot track what the call created, so the
 * error shows the response to help the user find that.
 */
export function idIn(fields: Field[], call: AwsCall, properties: Properties, { redact }: Context): string | undefined {
  const { id: fixed, responsePath } = idSourceOf(call);
  if (!responsePath) return fixed;
  const plain = fields.filter(({ secret }) => !secret);
  const id = plain.find(({ path }) => path === responsePath)?.value;
  if (id) return id;
  const shown = plain.map(({ path, value }) => (hidesResponses(properties) ? path : `${path}=${value}`)).join(", ");
  throw new Error(
    `${call.name}.physicalResourceId: ${responsePath} is absent, empty or a secret. The call was made, so remove by ` +
      `hand anything that it created. The response had: ${shorten(redact(shown), 1000) || "no fields"}`,
  );
}

/**
 * Where a call's response has the id that its wait needs. A call with no `physicalResourceId` of its own takes the path
 * of the call that creates, unless it waits for the resource itself to go.
 */
export function idPathOf(call: AwsCall, properties: Properties): string | undefined {
  const inherits = !call.physicalResourceId && !call.waitFor?.gone;
  return idSourceOf(inherits ? creatingCall(properties) : call).responsePath;
}

/** The id that an update's or a delete's response holds, if any. */
export const returnedIdOf = (fields: Field[], call: AwsCall, properties: Properties): string | undefined =>
  fields.find(({ path, value, secret }) => path === idPathOf(call, properties) && value && !secret)?.value;

/**
 * Whether an id that this call gives must be the resource's own. It must if the call may have made another resource in
 * place of that one, which onDelete would never remove.
 */
export function mustKeepId(call: AwsCall, properties: Properties): boolean {
  const creating = creatingCall(properties);
  const mayCreate =
    call.physicalResourceId !== undefined || (creating && actionFor(creating).name === actionFor(call).name);
  return !!mayCreate && !usesPhysicalId(call.parameters) && usesPhysicalId(properties.onDelete?.parameters);
}

function isCredentialPath(path: string, call: AwsCall): boolean {
  const keys = path.split(".");
  const { isMarkedSensitive, name, isUserChosenName } = keys.reduce(
    (outer, key) => positionOf(key, outer),
    rootPositionOf(actionFor(call).response),
  );
  return isMarkedSensitive === true && (isUserChosenName === true || isCredentialName(name));
}

/** Runs just before a call that gives the id. In `check`, it would also refuse resources that are already deployed. */
export function refuseCredentialAsId(call: AwsCall): void {
  const path = idSourceOf(call).responsePath;
  if (!path || !isCredentialPath(path, call)) return;
  throw new Error(
    `${call.name}.physicalResourceId: ${path} is a secret, and a physical id is stored in plain text. Choose another field.`,
  );
}

/**
 * A field that the user has chosen as the id is not a secret, even if the SDK marks it as sensitive. A credential, a
 * variable and a header are the exceptions.
 */
export function withPlainId(fields: Field[], call: AwsCall, properties: Properties): Field[] {
  const idPath = idPathOf(call, properties);
  const isId = (it: Field) => it.isMarkedSensitive && !it.isUserChosenName && it.path === idPath;
  return fields.map((it) => (isId(it) && !isCredentialPath(it.path, call) ? { ...it, secret: false } : it));
}
