import { parseTree, type Node, type ParseError } from "jsonc-parser";
import { membersOf, valueOf, type Value } from "./json-text";

export const MAX_DEPTH = 64;

export interface Entry extends Value {
  /** Where the key stands, for messages that may not quote it. */
  position: string;
}

/** A cause and its fix. Neither quotes the text, which may be a secret. */
type Fault = [cause: string, fix: string];

const WRONG_ENCODING: Fault = ["a wrong encoding", "Save it again as UTF-8."];
const ENCODED_TWICE: Fault = ["JSON that was encoded twice", "Store the object itself, not a string that holds it."];
const NO_OBJECT: Fault = ["a top level that is no object", 'Write it as {"key": "value"}.'];

/** What the text at the first syntax error gives away. The first match counts. */
const SYNTAX_FAULTS: [RegExp, Fault][] = [
  [/^$/, ["an early end", "Add what is missing, such as a closing brace."]],
  [/^(```|~~~)/, ["a code fence", "Remove the fence, and keep what is inside."]],
  [/^(\u00ef\u00bb\u00bf|\u00ff\u00fe|\u00fe\u00ff)/, WRONG_ENCODING],
  [/^[\u2018-\u201f\u00ab\u00bb]/, ["curly quotes", 'Replace \u201c and \u201d with ".']],
  [/^'/, ["single quotes", "Replace ' with \"."]],
  [/^\\"/, ENCODED_TWICE],
  [/^[\p{Z}\p{Cf}]/u, ["an invisible character, such as a no-break space", "Type that place again."]],
  [
    /^"(\\.|[^"\\\r\n])*?[\u201c\u201d]\s*([:,}]|$)/,
    ["curly quotes that end a string", 'Replace \u201c and \u201d with ".'],
  ],
  [/^"(\\.|[^"\\\r\n])*([\r\n]|$)/, ["a string that does not end on its line", "Add the closing quote."]],
  [
    /^"(\\["\\/bfnrt]|\\u[\da-f]{4}|[^"\\\p{Cc}])*(\p{Cc}|\\(?!["\\/bfnrt]|u[\da-f]{4}))/iu,
    ["a bad escape or a raw tab in a string", "Write a backslash as \\\\ and a tab as \\t."],
  ],
  [
    /^[^"{}[\]:,]/,
    ["missing quotes", 'Put keys and text in ", and keep the shell from removing them: use --value file://value.json.'],
  ],
];
const PUNCTUATION: Fault = ["a missing or extra comma, colon, quote or bracket", "Correct the syntax there."];

/** The offset at which brackets nest too deep. It is found first, since the parser recurses. */
function tooDeepAt(text: string): number | undefined {
  let depth = 0;
  for (const { 0: token, index } of text.matchAll(/"(?:\\.|[^"\\\r\n])*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)|[{}[\]]/g)) {
    if (token === "}" || token === "]") depth = Math.max(0, depth - 1);
    else if ((token === "{" || token === "[") && ++depth > MAX_DEPTH) return index;
  }
  return undefined;
}

function* nodesOf(node: Node): Generator<Node> {
  yield node;
  for (const child of node.children ?? []) yield* nodesOf(child);
}

/** The entries of a parameter's JSON object. A BOM, comments and trailing commas are allowed. */
export function parseDictionary(name: string, source: string): Map<string, Entry> {
  const text = source.replace(/^\ufeff+/, "");
  const positionOf = (offset: number) => {
    const lines = text.slice(0, offset).split(/\r\n?|\n/);
    return `line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
  };
  const refusal = ([cause, fix]: Fault, offset: number) =>
    new Error(`${name} is not a JSON object: ${cause} at ${positionOf(offset)}. ${fix}`);

  const garbled = text.search(/[\ufffd\0]/);
  if (garbled >= 0) throw refusal(WRONG_ENCODING, garbled);
  const deep = tooDeepAt(text);
  if (deep !== undefined) throw refusal([`nesting past the limit of ${MAX_DEPTH} levels`, "Flatten it."], deep);

  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  if (root?.type === "string" && /^\s*["{]/.test(String(root.value))) throw refusal(ENCODED_TWICE, root.offset);
  if (errors.length || !root) {
    const offset = Math.min(text.length, ...errors.map((error) => error.offset));
    const rest = text.slice(offset);
    const fault = text.includes("{") ? SYNTAX_FAULTS.find(([pattern]) => pattern.test(rest))?.[1] : NO_OBJECT;
    throw refusal(fault ?? PUNCTUATION, offset);
  }
  if (root.type !== "object") throw refusal(NO_OBJECT, root.offset);

  for (const node of nodesOf(root)) {
    if (node.type === "string" && /\p{Cs}/u.test(String(node.value))) throw refusal(WRONG_ENCODING, node.offset);
    const keys = new Set<string>();
    for (const { key, offset } of node.type === "object" ? membersOf(node) : []) {
      if (keys.has(key)) throw refusal(["a key that is written twice", "Remove one of the two."], offset);
      keys.add(key);
    }
  }
  return new Map(
    membersOf(root).map(({ key, offset, node }) => [key, { ...valueOf(node, text), position: positionOf(offset) }]),
  );
}
