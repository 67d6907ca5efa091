// What a response gives a resource: its data, and its physical id, which is stored in plain text.
import type { Context } from "../../lifecycle";
import { shorten } from "../../primitives";
import { LATER_PAGES, WITHHELD, type ResponseData } from "./data";
import { hidesResponses, idSourceOf, type AwsCall, type AwsRequest, type Properties } from "./properties";
import { isKept, type Field } from "./response";
import { isCredentialName, positionOf, rootOf } from "./sensitive";
import { actionFor } from "./service";

export interface CallResult {
  id?: string;
  data?: ResponseData;
  secret?: string[];
  failure?: string;
}

/**
 * The fields that `outputPaths` keeps, as data.
 *
 * A secret cannot come back through a stack, and the host undoes a create that returns one. That is for a secret that
 * a call asks for. One that only comes along, by a mark, on a later page or in a wait, is left out.
 */
export function resultOf(
  fields: Field[],
  { outputPaths }: AwsRequest,
  { secure, cdk, inTemplate }: Properties,
  { mode }: Context,
  prefix = "",
): CallResult {
  const kept = fields.filter(({ path }) =>
    cdk && outputPaths ? outputPaths.some((start) => path.startsWith(start)) : isKept(path, outputPaths),
  );
  const isSecret = ({ secret }: Field) => secret || secure;
  const isWithheld = (it: Field) =>
    mode === "lambda" && !inTemplate && isSecret(it) && (it.isMarked || it.isLater || prefix);
  const entryOf = (it: Field): [string, string] => (isWithheld(it) ? [WITHHELD, ""] : [prefix + it.path, it.value]);
  const [first, later] = [kept.filter((it) => !it.isLater), kept.filter((it) => it.isLater)];
  const marker = mode === "lambda" && later.length ? [[LATER_PAGES, ""] as const] : [];
  return {
    data: Object.fromEntries([...first.map(entryOf), ...marker, ...later.map(entryOf)]),
    secret: kept.filter((it) => isSecret(it) && !isWithheld(it)).map(({ path }) => prefix + path),
  };
}

/** The id that a call gives, if any. Without it what the call made cannot be tracked, so the error shows the response. */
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

export function namesAnother(fields: Field[], call: AwsCall, id: string): boolean {
  const { id: fixed, responsePath } = idSourceOf(call);
  return (fixed ?? fields.find(({ path }) => path === responsePath)?.value ?? id) !== id;
}

function takesCredentialAsId(call: AwsCall): boolean {
  const keys = idSourceOf(call).responsePath?.split(".") ?? [];
  const { isMarked, name } = keys.reduce((outer, key) => positionOf(key, outer), rootOf(actionFor(call).response));
  return isMarked === true && isCredentialName(name);
}

/** For the moment before a call that gives an id. In `check`, it would also refuse what is deployed already. */
export function refuseCredentialAsId(call: AwsCall): void {
  if (!takesCredentialAsId(call)) return;
  const path = idSourceOf(call).responsePath ?? "";
  throw new Error(`${call.name}.physicalResourceId: ${path} is a secret, and a physical id is stored in plain text. Choose another field.`);
}

/** Any other marked field is harmless where the user has chosen it as the id. */
export function withPlainId(fields: Field[], call: AwsCall): Field[] {
  const isId = ({ path, isMarked }: Field) => isMarked && path === idSourceOf(call).responsePath;
  return fields.map((it) => (isId(it) && !takesCredentialAsId(call) ? { ...it, secret: false } : it));
}
