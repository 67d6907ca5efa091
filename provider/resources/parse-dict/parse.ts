import { parseTree, visit } from "jsonc-parser";
import { membersOf, valueOf, type Value } from "./json-text";
import {
  diagnose,
  ENCODED_TWICE,
  NOT_AN_OBJECT,
  REPEATED_KEY,
  WRONG_ENCODING,
  type JsonProblem,
} from "./syntax-problems";

const MAX_DEPTH = 64;
const TOO_DEEP: JsonProblem = [`nesting past the limit of ${MAX_DEPTH} levels`, "Flatten it."];
const OPTIONS = { allowTrailingComma: true };

export interface Entry extends Value {
  /** The key's line and column, for messages that must not quote the key. */
  position: () => string;
}

/**
 * Refuses the first problem in the text. That includes deep nesting, so the recursive parser cannot overflow the stack.
 */
function checkSyntax(text: string, refuse: (problem: JsonProblem, offset: number) => never): void {
  const garbled = text.search(/[\ufffd\0]/);
  if (garbled >= 0) refuse(WRONG_ENCODING, garbled);

  /** The keys so far, for each open bracket. */
  const open: Set<string>[] = [];
  let last = { start: 0, end: -1 };
  const begin = (offset: number) => {
    if (open.push(new Set()) > MAX_DEPTH) refuse(TOO_DEEP, offset);
  };
  const end = () => void open.pop();
  const literal = (value: unknown, offset: number, length: number) => {
    last = { start: offset, end: offset + length };
    if (typeof value !== "string") return;
    if (/\p{Cs}/u.test(value)) refuse(WRONG_ENCODING, offset);
    if (!open.length && /^\s*["{]/.test(value)) refuse(ENCODED_TWICE, offset);
  };
  const onObjectProperty = (key: string, offset: number, length: number) => {
    literal(key, offset, length);
    if (open.at(-1)?.has(key)) refuse(REPEATED_KEY, offset);
    open.at(-1)?.add(key);
  };
  const onError = (_: unknown, offset: number) => {
    const previousTokenStart = last.end === offset ? last.start : undefined;
    refuse(...diagnose(text, { offset, previousTokenStart, isInside: open.length > 0 }));
  };

  const brackets = { onObjectBegin: begin, onArrayBegin: begin, onObjectEnd: end, onArrayEnd: end };
  visit(text, { ...brackets, onLiteralValue: literal, onObjectProperty, onError }, OPTIONS);
}

/** The entries of a parameter's JSON object. A BOM, comments and trailing commas are allowed. */
export function parseDictionary(name: string, source: string): Map<string, Entry> {
  const text = source.replace(/^\ufeff+/, "");
  const positionOf = (offset: number) => {
    const lines = text.slice(0, offset).split(/\r\n?|\n/);
    return `line ${lines.length}, column ${Array.from(lines.at(-1) ?? "").length + 1}`;
  };
  const refuse = ([cause, fix]: JsonProblem, offset: number): never => {
    throw new Error(`${name} is not a JSON object: ${cause} at ${positionOf(offset)}. ${fix}`);
  };

  checkSyntax(text, refuse);
  const root = parseTree(text, [], OPTIONS);
  if (root?.type !== "object") return refuse(NOT_AN_OBJECT, root?.offset ?? 0);
  return new Map(
    membersOf(root).map(({ key, offset, node }) => [
      key,
      { ...valueOf(node, text), position: () => positionOf(offset) },
    ]),
  );
}
