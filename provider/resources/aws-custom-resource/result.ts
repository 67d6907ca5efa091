// Takes a resource's data and its physical id from a response. The id is stored in plain text.
import type { Context } from "../../lifecycle";
import { shorten } from "../../primitives";
import { LATER_PAGES, WITHHELD, type ResponseData } from "./data";
import { hidesResponses, idSourceOf, type AwsCall, type AwsRequest, type Properties } from "./properties";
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
 * the SDK marks as sensitive, one on a later page, or one in a wait's response.
 */
export function resultOf(
  fields: Field[],
  { outputPaths }: AwsRequest,
  { secure, cdk, inTemplate }: Properties,
  { mode }: Context,
  prefix = "",
): CallResult {
  const kept = fields.filter(({ path }) =>
    cdk && outputPaths ? outputPaths.some((start) => path.startsWith(start)) : isUnderAnyPath(path, outputPaths),
  );
  const isSecret = ({ secret }: Field) => secret || secure;
  const isWithheld = (it: Field) =>
    mode === "lambda" && !inTemplate && isSecret(it) && (it.isMarkedSensitive || it.isFromLaterPage || prefix);
  const entryOf = (it: Field): [string, string] => (isWithheld(it) ? [WITHHELD, ""] : [prefix + it.path, it.value]);
  const [first, later] = [kept.filter((it) => !it.isFromLaterPage), kept.filter((it) => it.isFromLaterPage)];
  const marker = mode === "lambda" && later.length ? [[LATER_PAGES, ""] as const] : [];
  return {
    data: Object.fromEntries([...first.map(entryOf), ...marker, ...later.map(entryOf)]),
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

export function givesDifferentId(fields: Field[], call: AwsCall, id: string): boolean {
  const { id: fixed, responsePath } = idSourceOf(call);
  return (fixed ?? fields.find(({ path }) => path === responsePath)?.value ?? id) !== id;
}

function takesCredentialAsId(call: AwsCall): boolean {
  const keys = idSourceOf(call).responsePath?.split(".") ?? [];
  const { isMarkedSensitive, name } = keys.reduce(
    (outer, key) => positionOf(key, outer),
    rootPositionOf(actionFor(call).response),
  );
  return isMarkedSensitive === true && isCredentialName(name);
}

/** Runs just before a call that gives the id. In `check`, it would also refuse resources that are already deployed. */
export function refuseCredentialAsId(call: AwsCall): void {
  if (!takesCredentialAsId(call)) return;
  const path = idSourceOf(call).responsePath ?? "";
  throw new Error(
    `${call.name}.physicalResourceId: ${path} is a secret, and a physical id is stored in plain text. Choose another field.`,
  );
}

/**
 * A field that the user has chosen as the id is not a secret, even if the SDK marks it as sensitive. A credential is
 * the exception.
 */
export function withPlainId(fields: Field[], call: AwsCall): Field[] {
  const isId = ({ path, isMarkedSensitive }: Field) => isMarkedSensitive && path === idSourceOf(call).responsePath;
  return fields.map((it) => (isId(it) && !takesCredentialAsId(call) ? { ...it, secret: false } : it));
}
