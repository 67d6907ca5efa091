// Writes the reference's pages as Markdown.
import { anchorOf } from "../../markdown";
import type { EcsType, PageContents } from "./contents";
import type { Declaration } from "./declarations";
import type { Entry, Section } from "./outline";
import type { TypeText } from "./type-text";

/** Where a link to each named type leads. */
export type Targets = Map<string, string>;

const ECS_API = "https://docs.aws.amazon.com/AmazonECS/latest/APIReference";
const GENERATED = "<!-- `npm run api` writes this page from the doc comments in the source. -->";
const ON_OUTPUTS =
  "In place of a value of the type shown, you can pass a Pulumi output to any arg that is not marked as a plain value.";

const code = (text: string) => `\`${text}\``;
const linkTo = (heading: string, text = heading) => `[${text}](#${anchorOf(heading)})`;
const listOf = (items: string[]) => new Intl.ListFormat("en-GB").format(items);

/** Most examples are fragments, so they do not get the fence `ts`, whose blocks the tests compile as one program. */
const exampleOf = ({ example }: { example?: string }) => example && `\`\`\`typescript\n${example}\n\`\`\``;

const linksTo = (names: string[], targets: Targets) =>
  names.filter((name) => targets.has(name)).map((name) => `[${code(name)}](${targets.get(name)})`);

/** A type that is little more than one name is itself the link. Any other is followed by its links. */
function typeOf({ text, names }: TypeText, targets: Targets): string {
  const linked = names.filter((name) => targets.has(name));
  if (!linked.length) return code(text);
  if (linked.length === 1 && !text.includes("(")) return `[${code(text)}](${targets.get(linked[0]!)})`;
  return `${code(text)} (see ${listOf(linksTo(linked, targets))})`;
}

function factsOf({ member, role }: Entry, targets: Targets): string {
  const isGiven = role === "arg" || role === "given";
  const isLiteral = /^(["[].*["\]]|true|false|\d+)$/.test(member.default ?? "");
  return [
    `**${member.isMethod ? "Signature" : "Type"}:** ${typeOf(member.type, targets)}`,
    role === "arg" && !member.type.acceptsOutput && "**Plain value**",
    isGiven ? (member.isOptional ? "**Optional**" : "**Required**") : member.isOptional && "**May be absent**",
    member.default && `**Default:** ${isLiteral ? code(member.default) : member.default}`,
  ]
    .filter(Boolean)
    .join(" · ");
}

function entryOf(entry: Entry, targets: Targets) {
  const { member } = entry;
  const parameters = member.parameters.map((it) => it.replace(/^\w+/, "- `$&`:")).join("\n");
  return [`### ${code(entry.heading)}`, factsOf(entry, targets), member.description, parameters, exampleOf(member)];
}

function fieldsOf({ members }: Declaration, { name, difference = "" }: EcsType): string {
  const fields = listOf(members.map((it) => code(it.name)));
  return `ECS gets it as the type [${code(name)}](${ECS_API}/API_${name}.html), with ${fields}. ${difference}`.trimEnd();
}

function introductionOf(declaration: Declaration, { isOfComponent, ecsType }: Section, targets: Targets) {
  const bases = linksTo(declaration.bases, targets);
  return [
    declaration.aliased && `**Type:** ${typeOf(declaration.aliased, targets)}`,
    declaration.description,
    ecsType && fieldsOf(declaration, ecsType),
    bases.length && `It also has all the ${isOfComponent ? "args and outputs" : "members"} of ${listOf(bases)}.`,
    exampleOf(declaration),
  ];
}

function indexOf(sections: Section[]): string {
  const lines = sections
    .filter(({ isOfComponent }) => isOfComponent)
    .map(({ heading, entries }) => {
      const links = entries.map((it) => linkTo(it.heading, code(it.member.name)));
      return `- **${heading.replace(/^Args: (.)/, (_, first: string) => first.toUpperCase())}:** ${links.join(", ")}`;
    });
  const types = sections.filter((it) => !it.isOfComponent).map((it) => linkTo(it.heading, code(it.describes!.name)));
  return [...lines, ...(types.length ? [`- **Types:** ${types.join(", ")}`] : [])].join("\n");
}

function pageOf(head: (string | false)[], sections: Section[], targets: Targets): string {
  const body = sections.flatMap((section) => [
    `## ${section.heading}`,
    ...(section.describes ? introductionOf(section.describes, section, targets) : []),
    ...section.entries.flatMap((entry) => entryOf(entry, targets)),
  ]);
  return `${[GENERATED, ...head, ...body].filter(Boolean).join("\n\n")}\n`;
}

/** @param argBases The types whose args the page's component also takes. */
export function markdownOf(page: PageContents, sections: Section[], argBases: string[], targets: Targets): string {
  const near: Targets = new Map([...targets].map(([name, to]) => [name, to.replace(RegExp(`^${page.file}#`), "#")]));
  const head = [
    `# ${page.title} reference`,
    `[The manual](../${page.manual}) shows this in use.`,
    indexOf(sections),
    argBases.length > 0 && `The component also takes the args in ${listOf(linksTo(argBases, near))}.`,
  ];
  return pageOf(head, sections, near);
}

export function firstPageOf(pages: PageContents[], common: Section, targets: Targets): string {
  const list = pages.map(({ file, title }) => `- [${title}](${file})`).join("\n");
  return pageOf(["# Reference", list, ON_OUTPUTS], [common], targets);
}
