import { isObject } from "../../lifecycle/json";

export interface Field {
  path: string;
  value: string;
  secret: boolean;
}

/** The fields in which AWS hands out a secret or a credential. */
const SECRET_FIELD =
  /^(Secret(String|Binary|AccessKey|Key)|SourceResult|(Private)?(Key)?Plaintext|PrivateKey|KeyMaterial|ClientSecret|\w*Password|(Session|Authorization|Access|Refresh|Id)Token)$/i;

/** A response's fields as text, by dotted path. */
export async function fieldsOf(value: unknown, path = "", secret = false): Promise<Field[]> {
  const leaf = (text: string) => [{ path, value: text, secret }];
  if (value === undefined || value === null) return [];
  if (value instanceof Date) return leaf(value.toISOString());
  if (value instanceof Uint8Array) return leaf(textOf(value));
  if (typeof value !== "object") return leaf((value as string | number | boolean).toString());
  if ("transformToByteArray" in value) {
    return leaf(textOf(await (value as { transformToByteArray(): Promise<Uint8Array> }).transformToByteArray()));
  }

  const isSecureString = isObject(value) && value.Type === "SecureString";
  const members = Object.entries(value).filter(([key]) => key !== "$metadata");
  const fields = members.map(([key, item]) =>
    fieldsOf(
      item,
      path ? `${path}.${key}` : key,
      secret || SECRET_FIELD.test(key) || (isSecureString && key === "Value"),
    ),
  );
  return (await Promise.all(fields)).flat();
}

/** Bytes as text where they are UTF-8, and as base64 where not. */
function textOf(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return Buffer.from(bytes).toString("base64");
  }
}
