// Decides which sections a page's reference has, in which order, and under which headings.
import { anchorOf } from "../../markdown";
import { argsOf, type Declaration, type Declarations, type Member } from "./declarations";

/** The types whose values the package hands to its user, so that "required" would say nothing of their members. */
const RECEIVED = /(Context|Logger|Clock|Driver|Mocks|Outcome|Answer|Event|EventResult|Invocation|Record)$/;

export interface Entry {
  heading: string;
  member: Member;
  /** "arg" and "output" are a component's. Any other member is either given by the user, or received. */
  role: "arg" | "output" | "given" | "received";
}

export interface Section {
  heading: string;
  /** The declaration that the section starts by describing. */
  describes?: Declaration;
  /** The index lists each of a component's entries, but only the heading of any other section. */
  isOfComponent: boolean;
  entries: Entry[];
}

/** A component's args, with those that every component has first. */
function allArgsOf(args: Declaration, all: Declarations): Member[] {
  const common = args.bases.includes("CommonArgs") ? all.get("CommonArgs")!.members : [];
  return [...common.filter(({ name }) => !args.members.some((it) => it.name === name)), ...args.members];
}

/** The first component on a page has plain headings. Those of a second one start with its name. */
function componentSections(component: Declaration, args: Declaration, all: Declarations, isFirst: boolean): Section[] {
  const entryOf = (role: Entry["role"]) => (member: Member) => ({
    heading: isFirst ? member.name : `${component.name}.${member.name}`,
    member,
    role,
  });
  const members = allArgsOf(args, all);
  const groups = [...new Set([...args.members, ...members].map(({ group }) => group))];
  const sections = groups.map((group = "", at) => ({
    heading: `${isFirst ? "Args" : `${component.name} args`}: ${group.charAt(0).toLowerCase()}${group.slice(1)}`,
    describes: isFirst || at > 0 ? undefined : component,
    entries: members.filter((it) => it.group === group).map(entryOf("arg")),
  }));
  const outputs = {
    heading: `${component.name} outputs${component.members.some((it) => it.isMethod) ? " and methods" : ""}`,
    entries: component.members.map(entryOf("output")),
  };
  return [...sections, outputs].filter(({ entries }) => entries.length).map((it) => ({ ...it, isOfComponent: true }));
}

function typeSection(declaration: Declaration, all: Declarations, earlier: Section[]): Section {
  const { name } = declaration;
  const isArgs = declaration.bases.includes("CommonArgs");
  const role = isArgs ? "arg" : RECEIVED.test(name) ? "received" : "given";
  const members = isArgs ? [...new Set([...declaration.members, ...allArgsOf(declaration, all)])] : declaration.members;
  // The arg `lifecycle` keeps its anchor, so the type `Lifecycle` needs another.
  const isTaken = earlier.some(({ entries }) => entries.some(({ heading }) => anchorOf(heading) === anchorOf(name)));
  return {
    heading: isTaken ? `The type ${name}` : name,
    describes: declaration,
    isOfComponent: false,
    entries: members.map((member) => ({ heading: `${name}.${member.name}`, member, role })),
  };
}

/** The sections for these declarations, and then for every type that they lead to. */
export function outlineOf(names: string[], all: Declarations): Section[] {
  // Args are listed with their component, which may be on another page.
  const listedElsewhere = ["CommonArgs", ...[...all.values()].flatMap((it) => argsOf(it, all)?.name ?? [])];
  const sections: Section[] = [];
  const pending = new Set(names);
  for (const name of pending) {
    const declaration = all.get(name);
    if (!declaration) throw new Error(`A marker names ${name}, but none of the reference's sources declares it.`);
    const args = argsOf(declaration, all);
    const added = args
      ? componentSections(declaration, args, all, !sections.length)
      : [typeSection(declaration, all, sections)];
    sections.push(...added);

    const types = added.flatMap(({ entries }) => entries.flatMap(({ member }) => member.type.names));
    for (const next of [...declaration.bases, ...(declaration.aliased?.names ?? []), ...types]) {
      if (all.has(next) && !listedElsewhere.includes(next)) pending.add(next);
    }
  }
  return sections;
}
