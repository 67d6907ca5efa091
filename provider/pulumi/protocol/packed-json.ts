// JSON as a short text. Digests and ids are kept as bytes beside the rest, since compression never halves their digits.
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";

const HEX = /(?<=["/])(?:[\da-f]{2}){4,}(?=")/g;

/** Each run of digits leaves a line break, which JSON never has, and its length. */
export function packJson(value: unknown): string {
  let digits = "";
  const rest = JSON.stringify(value).replace(HEX, (it) => {
    digits += it;
    return `\n${it.length}`;
  });
  // Higher qualities take many times as long, and gain nothing here.
  const compressed = brotliCompressSync(rest, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });
  return `${compressed.toString("base64")}.${Buffer.from(digits, "hex").toString("base64")}`;
}

export function unpackJson(text: string): unknown {
  const [compressed = "", bytes = ""] = text.split(".");
  const digits = Buffer.from(bytes, "base64").toString("hex");
  let end = 0;
  const rest = brotliDecompressSync(Buffer.from(compressed, "base64")).toString();
  return JSON.parse(rest.replace(/\n(\d+)/g, (_, length: string) => digits.slice(end, (end += Number(length)))));
}
