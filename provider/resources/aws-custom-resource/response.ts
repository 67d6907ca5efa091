import { isObject } from "../../primitives";
import { decodeUtf8 } from "./bytes";
import type { Shape } from "./sdk-schema";
import { isSensitive, positionOf, rootPositionOf, type Position } from "./sensitive";

export interface Field {
  path: string;
  value: string;
  secret: boolean;
  /** It is a secret only because the SDK's schema marks it as sensitive. */
  isMarkedSensitive?: boolean;
  /** The user chose its name, as for an environment variable. */
  isUserChosenName?: boolean;
}

/** The names under which AWS hands out a secret or a credential. */
const SECRET_NAME =
  /^(Secret(String|Binary|AccessKey|Key)|SourceResult|(Private)?(Key)?Plaintext|PrivateKey|KeyMaterial|ClientSecret|\w*Password|(Session|Authorization|Access|Refresh|Id|WebIdentity)Token)$/i;

export const isSecretPath = (path: string): boolean => path.split(".").some((name) => SECRET_NAME.test(name));

/** Whether a field is at or below one of the paths. Without paths, all are. */
export const isUnderAnyPath = (path: string, outputPaths: string[] | undefined): boolean =>
  outputPaths?.some((it) => path === it || path.startsWith(`${it}.`)) ?? true;

/** A response's fields as text, by dotted path. */
export const fieldsOf = (response: unknown, shape?: Shape): Promise<Field[]> =>
  fieldsAt(response, "", rootPositionOf(shape), false);

async function fieldsAt(value: unknown, path: string, position: Position, secret: boolean): Promise<Field[]> {
  const leaf = (text: string) => {
    const isMarkedSensitive = !secret && isSensitive(position, text);
    return [
      {
        path,
        value: text,
        secret: secret || isMarkedSensitive,
        isMarkedSensitive,
        isUserChosenName: position.isUserChosenName,
      },
    ];
  };
  if (value === undefined || value === null) return [];
  // A boolean is never a secret, even with a name such as AllowUsersToChangePassword.
  if (typeof value === "boolean") return [{ path, value: String(value), secret: false }];
  if (typeof value === "number" && !position.isUserChosenName) return [{ path, value: String(value), secret }];
  // The SDK wraps text that holds JSON in a String.
  if (typeof value !== "object" || value instanceof String) return leaf((value as string | number | bigint).toString());
  if (value instanceof Date) return [{ path, value: value.toISOString(), secret }];
  if (value instanceof Uint8Array) return leaf(textOf(value));
  if (isStream(value)) return leaf(textOf(await value.transformToByteArray()));
  if (Symbol.asyncIterator in value) {
    return fieldsAt(await readEvents(value as AsyncIterable<unknown>), path, position, secret);
  }

  const isSecureString = isObject(value) && value.Type === "SecureString";
  const members = Object.entries(value).filter(([key]) => key !== "$metadata");
  const fields = members.map(([key, item]) => {
    const inner = path ? `${path}.${key}` : key;
    const isSecret = isSecretPath(inner) || (isSecureString && key === "Value");
    return fieldsAt(item, inner, positionOf(key, position, value), isSecret);
  });
  return (await Promise.all(fields)).flat();
}

const isStream = (value: object): value is { transformToByteArray(): Promise<Uint8Array> } =>
  "transformToByteArray" in value;

async function readEvents(stream: AsyncIterable<unknown>): Promise<unknown[]> {
  const events: unknown[] = [];
  for await (const event of stream) events.push(event);
  return events;
}

const textOf = (bytes: Uint8Array) => decodeUtf8(bytes) ?? Buffer.from(bytes).toString("base64");
