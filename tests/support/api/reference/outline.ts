// Decides which sections a page of the reference has, in which order, and under which headings.
import { anchorOf } from "../../markdown";
import type { Contents, EcsType } from "./contents";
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
  /** Such a section has no entries, and links to AWS instead. */
  ecsType?: EcsType;
}

/** The args that every component has, which only the reference's first page lists. */
export function commonSection(all: Declarations): Section {
  const describes = all.get("CommonArgs")!;
  const entries = describes.members.map((member): Entry => ({ heading: member.name, member, role: "arg" }));
  return { heading: "Common args", describes, isOfComponent: false, entries };
}

/** The first component on a page has plain headings. Those of a second one start with its name. */
function componentSections(component: Declaration, args: Declaration, isFirst: boolean): Section[] {
  const entryOf = (role: Entry["role"]) => (member: Member) => ({
    heading: isFirst ? member.name : `${component.name}.${member.name}`,
    member,
    role,
  });
  const groups = [...new Set(args.members.map(({ group }) => group))];
  const sections = groups.map((group = "", at) => ({
    heading: `${isFirst ? "Args" : `${component.name} args`}: ${group.charAt(0).toLowerCase()}${group.slice(1)}`,
    describes: isFirst || at > 0 ? undefined : component,
    entries: args.members.filter((it) => it.group === group).map(entryOf("arg")),
  }));
  const outputs = {
    heading: `${component.name} outputs${component.members.some((it) => it.isMethod) ? " and methods" : ""}`,
    entries: component.members.map(entryOf("output")),
  };
  return [...sections, outputs].filter(({ entries }) => entries.length).map((it) => ({ ...it, isOfComponent: true }));
}

function typeSection(declaration: Declaration, ecsType: EcsType | undefined, earlier: Section[]): Section {
  const { name, bases, members } = declaration;
  const role = bases.includes("CommonArgs") ? "arg" : RECEIVED.test(name) ? "received" : "given";
  // An arg keeps its anchor, so a type of the same name needs another.
  const isTaken = earlier.some(({ entries }) => entries.some(({ heading }) => anchorOf(heading) === anchorOf(name)));
  return {
    heading: isTaken ? `The type ${name}` : name,
    describes: declaration,
    isOfComponent: false,
    entries: ecsType ? [] : members.map((member) => ({ heading: `${name}.${member.name}`, member, role })),
    ecsType,
  };
}

/** The sections of each page: those of its own declarations, and then those of the types that it is first to lead to. */
export function outlinesOf({ pages, ecsTypes }: Contents, all: Declarations): Section[][] {
  const componentArgs = [...all.values()].flatMap((it) => argsOf(it, all)?.name ?? []);
  const placed = new Set(["CommonArgs", ...componentArgs, ...pages.flatMap(({ names }) => names)]);
  return pages.map(({ file, names }) => {
    const sections: Section[] = [];
    const pending = [...names];
    for (const name of pending) {
      const declaration = all.get(name);
      if (!declaration) throw new Error(`${file} is to have ${name}, but none of the reference's sources declares it.`);
      const args = argsOf(declaration, all);
      const added = args
        ? componentSections(declaration, args, !sections.length)
        : [typeSection(declaration, ecsTypes[name], sections)];
      sections.push(...added);

      const types = added.flatMap(({ entries }) => entries.flatMap(({ member }) => member.type.names));
      for (const next of [
        ...declaration.bases,
        ...(args?.bases ?? []),
        ...(declaration.aliased?.names ?? []),
        ...types,
      ]) {
        if (!all.has(next) || placed.has(next)) continue;
        placed.add(next);
        pending.push(next);
      }
    }
    return sections;
  });
}
