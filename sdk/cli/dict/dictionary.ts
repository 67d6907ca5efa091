// Edits change only the text of their own key, so that comments, layout and numbers stay as they were written.
import { createScanner, parseTree, type Node } from "jsonc-parser";
import { dictionaryText, jsonText, type Value } from "../../../provider/resources";

export interface Entry extends Value {
  /** The value as it stands in the parameter. */
  source: string;
}

interface Member {
  key: string;
  /** Where its key starts. */
  offset: number;
  node: Node;
}

export const isSame = (a?: Value, b?: Value): boolean => a?.text === b?.text && a?.isJson === b?.isJson;

const endOf = ({ offset, length }: Node) => offset + length;

const splice = (text: string, start: number, end: number, insert = "") =>
  text.slice(0, start) + insert + text.slice(end);

/** Parameter Store refuses `{{…}}`. JSON can have it only inside a string, where an escape means the same. */
const withoutDoubleBraces = (json: string) => json.replace(/(?<=\{)\{/g, "\\u007b");

/** The text of a JSON object, as ParseDict accepts it. */
export class Dictionary {
  readonly entries: Map<string, Entry>;
  private readonly root: Node;
  private readonly members: Member[];

  /** Throws ParseDict's own error, which never quotes the text. */
  constructor(
    readonly name: string,
    readonly text = "{}",
  ) {
    dictionaryText.parseDictionary(name, text);
    // A byte order mark is replaced by spaces, so that all offsets stay the same.
    const unmarked = text.replace(/^\ufeff+/, (marks) => " ".repeat(marks.length));
    this.root = parseTree(unmarked, [], { allowTrailingComma: true }) as Node;
    this.members = jsonText.membersOf(this.root);
    this.entries = new Map(
      this.members.map(({ key, node }) => [
        key,
        { ...jsonText.valueOf(node, text), source: text.slice(node.offset, endOf(node)) },
      ]),
    );
  }

  /** Returns a copy in which the key has this JSON as its value. If `json` is undefined, the key is removed. */
  with(key: string, json: string | undefined): Dictionary {
    const member = this.members.find((it) => it.key === key);
    if (json === undefined) return member ? new Dictionary(this.name, this.without(member)) : this;
    const value = withoutDoubleBraces(json);
    const text = member
      ? splice(this.text, member.node.offset, endOf(member.node), value)
      : this.append(withoutDoubleBraces(JSON.stringify(key)), value);
    return new Dictionary(this.name, text);
  }

  /** The keys whose values differ between this and the other. */
  keysChangedIn(other: Dictionary): string[] {
    const keys = new Set([...this.entries.keys(), ...other.entries.keys()]);
    return [...keys].filter((key) => !isSame(this.entries.get(key), other.entries.get(key)));
  }

  private commaAfter({ node }: Member): number | undefined {
    const scanner = createScanner(this.text, true);
    scanner.setPosition(endOf(node));
    scanner.scan();
    return this.text[scanner.getTokenOffset()] === "," ? scanner.getTokenOffset() : undefined;
  }

  /** Adds a member after the last one and its comments, laid out as that one is. */
  private append(key: string, value: string): string {
    const { text, root } = this;
    const last = this.members.at(-1);
    const brace = endOf(root) - 1;
    const end = text.slice(0, brace).replace(/[ \t\r\n]+$/, "").length;
    const colon = !last || /[ \t]/.test(text.charAt(last.node.offset - 1)) ? ": " : ":";

    const ownLine = last && /(\r\n?|\n)[ \t]*$/.exec(text.slice(0, last.offset))?.[0];
    const lineBreak = /\r\n?|\n/.exec(text.slice(end, brace))?.[0];
    const needsLine = lineBreak && (!last || text.slice(endOf(last.node), end).includes("//"));
    const gap = ownLine ?? (needsLine ? `${lineBreak}  ` : last ? colon.slice(1) : "");

    const member = gap + key + colon + value;
    if (!last) return splice(text, end, end, member);
    if (this.commaAfter(last) !== undefined) return splice(text, end, end, `${member},`);
    return splice(splice(text, end, end, member), endOf(last.node), endOf(last.node), ",");
  }

  /** Takes out a member and one comma, and its line if nothing else is on it. */
  private without(member: Member): string {
    const previous = this.members[this.members.indexOf(member) - 1];
    const own = this.commaAfter(member);
    const earlier = own === undefined && previous ? this.commaAfter(previous) : undefined;
    const dropComma = (text: string, at?: number) => (at === undefined ? text : splice(text, at, at + 1));
    const before = dropComma(this.text.slice(0, member.offset), earlier);
    const after = dropComma(this.text, own).slice(endOf(member.node));

    const indent = /(?<=[\r\n])[ \t]*$/.exec(before);
    const restOfLine = /^[ \t]*(\r\n?|\n)/.exec(after);
    if (indent && restOfLine) return before.slice(0, indent.index) + after.slice(restOfLine[0].length);
    const isLastOnLine = restOfLine !== null || (own === undefined && !indent);
    return isLastOnLine ? before.replace(/[ \t]+$/, "") + after : before + after.replace(/^[ \t]+/, "");
  }
}
