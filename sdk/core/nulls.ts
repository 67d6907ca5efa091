// A mistyped key is no error in YAML or JavaScript: it gives null or undefined, which some args accept.
import * as pulumi from "@pulumi/pulumi";
import { printable } from "../../provider/primitives";
import { isKnown, readOutput } from "./pulumi-internals";

interface Null {
  /** The path stops at a secret, so that it shows none of the keys inside. */
  path: string;
  /** Whether the value is an item of a list. */
  isItem: boolean;
}

const holdsValues = (value: unknown): value is object =>
  typeof value === "object" && !ArrayBuffer.isView(value) && !pulumi.Resource.isInstance(value);

/** Finds each null, and each undefined that is not just an optional field. */
export async function findNulls(input: unknown, arg: string): Promise<Null[]> {
  const found: Null[] = [];
  const seen = new WeakSet<object>();
  async function visit(given: unknown, place: Null, inSecret: boolean): Promise<void> {
    const value: unknown = await given;
    if (pulumi.Output.isInstance(value)) {
      if (!(await isKnown(value))) return;
      await visit((await readOutput(value)) ?? null, place, inSecret || (await pulumi.isSecret(value)));
    } else if (value === null || (value === undefined && place.isItem)) found.push(place);
    else if (holdsValues(value) && !seen.has(value)) {
      seen.add(value);
      for (const [key, item] of Object.entries(value)) {
        const path = inSecret ? place.path : `${place.path}.${key}`;
        await visit(item, { path, isItem: Array.isArray(value) }, inSecret);
      }
    }
  }
  // A rejected input is ignored here, because Pulumi reports it.
  await visit(input, { path: arg, isItem: false }, false).catch(() => undefined);
  return found;
}

/** Warns of the first of them, if there is one. */
export function warnOfNulls(component: pulumi.Resource, [first]: Null[], consequence: string): void {
  if (first)
    void pulumi.log.warn(
      printable(`${first.path} is null, which often comes from a mistyped key. ${consequence}`),
      component,
    );
}
