// Values are handled as text, never as JavaScript values, so that 1.10 stays 1.10 and a long number keeps its digits.
import { parseTree, type Node } from "jsonc-parser";

/** A dictionary's value. `text` is the string itself, or compact JSON for a value of any other type. */
export interface Value {
  text: string;
  isJson: boolean;
}

/** The members of an object node. */
export function membersOf({ children = [] }: Node): { key: string; offset: number; node: Node }[] {
  return children.flatMap(({ offset, children: [key, node] = [] }) =>
    node ? [{ key: String(key?.value), offset, node }] : [],
  );
}

function compactJsonOf(node: Node, source: string): string {
  switch (node.type) {
    case "object":
      return `{${membersOf(node)
        .map((it) => `${JSON.stringify(it.key)}:${compactJsonOf(it.node, source)}`)
        .join()}}`;
    case "array":
      return `[${(node.children ?? []).map((item) => compactJsonOf(item, source)).join()}]`;
    case "string":
      return JSON.stringify(node.value);
    default:
      return source.slice(node.offset, node.offset + node.length);
  }
}

export function valueOf(node: Node, source: string): Value {
  return node.type === "string"
    ? { text: String(node.value), isJson: false }
    : { text: compactJsonOf(node, source), isJson: true };
}

/** The values directly inside an object or a list, by key or index. */
export function childrenOf({ text, isJson }: Value): Map<string, Value> {
  const node = isJson ? parseTree(text) : undefined;
  if (node?.type === "object") return new Map(membersOf(node).map((it) => [it.key, valueOf(it.node, text)]));
  return new Map(node?.children?.map((item, index) => [String(index), valueOf(item, text)]));
}
