// JSON as a short text. Digests and ids are kept as bytes beside the rest, since compression never halves their digits.
import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";

const HEX = /(?<=["/])(?:[\da-f]{2}){4,}(?=")/g;

/** The digits of base 85. JSON escapes none of them, not even as Go writes it. */
const ALPHABET = Buffer.from("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%()*+,-./:;=?@^_|~[]");
const VALUES = Array.from({ length: 128 }, (_, code) => ALPHABET.indexOf(code));

/** Writes four bytes as five characters. The last four are filled up with zeros. */
function toBase85(given: Buffer): string {
  const bytes = Buffer.concat([given], Math.ceil(given.length / 4) * 4);
  const text = Buffer.alloc((bytes.length / 4) * 5);
  for (let group = 0; group < bytes.length / 4; group++) {
    let value = bytes.readUInt32BE(group * 4);
    for (let at = 0; at < 5; at++, value = Math.floor(value / 85)) text[group * 5 + at] = ALPHABET[value % 85] ?? 0;
  }
  return text.toString("latin1");
}

function fromBase85(text: string): Buffer {
  const bytes = Buffer.alloc((text.length / 5) * 4);
  for (let group = 0; group < text.length / 5; group++) {
    let value = 0;
    for (let at = 4; at >= 0; at--) value = value * 85 + (VALUES[text.charCodeAt(group * 5 + at)] ?? 0);
    bytes.writeUInt32BE(value, group * 4);
  }
  return bytes;
}

/**
 * Each run of digits leaves a line break, which JSON never has, and then its length. One that has occurred before leaves
 * a negative number, which says how many runs back that was.
 */
export function packJson(value: unknown): string {
  const runs = new Map<string, number>();
  const rest = JSON.stringify(value).replace(HEX, (run) => {
    const index = runs.get(run);
    if (index === undefined) runs.set(run, runs.size);
    return `\n${index === undefined ? run.length : index - runs.size}`;
  });
  // Higher qualities take many times as long, and gain nothing here.
  const compressed = brotliCompressSync(rest, { params: { [constants.BROTLI_PARAM_QUALITY]: 4 } });
  return `${compressed.length} ${toBase85(Buffer.concat([compressed, Buffer.from([...runs.keys()].join(""), "hex")]))}`;
}

export function unpackJson(text: string): unknown {
  const [length, packed = ""] = text.split(" ");
  const bytes = fromBase85(packed);
  const digits = bytes.toString("hex", Number(length));
  const runs: string[] = [];
  let end = 0;
  const rest = brotliDecompressSync(bytes.subarray(0, Number(length))).toString();
  const json = rest.replace(/\n(-?\d+)/g, (_, mark: string) => {
    const number = Number(mark);
    if (number > 0) runs.push(digits.slice(end, (end += number)));
    return runs.at(Math.min(number, -1)) ?? "";
  });
  return JSON.parse(json);
}
