// Puts a reference at the end of each page that has a marker, and finds what the doc comments or the page lack.
import { duplicateAnchorsIn } from "../../markdown";
import { argsOf, type Declarations, type Member } from "./declarations";
import { markdownOf, type Targets } from "./markdown";
import { outlineOf } from "./outline";

const MARKER = /^<!-- npm run api writes the rest, from (.+) -->$/m;

/** What is missing from the doc comments of the components, and of the types of their args. */
function problemsInComments(all: Declarations): string[] {
  const componentArgs = [...all.values()].flatMap((it) => argsOf(it, all) ?? []);
  return [...all.values()].flatMap((declaration) => {
    const { name, file, bases, members } = declaration;
    const isGrouped = name === "CommonArgs" || componentArgs.includes(declaration);
    const isArgs = isGrouped || bases.includes("CommonArgs");
    const isComponent = argsOf(declaration, all) !== undefined;
    const isNestedArgs = file.startsWith("sdk/components/") && !name.endsWith("Record");
    const missingIn = (member: Member) => [
      (isArgs || isComponent) && !member.description && "a description",
      isGrouped && !member.group && "@group",
      (isArgs || isNestedArgs) && member.isOptional && !member.default && "@default",
      (isArgs || isComponent) && !member.example && "@example",
    ];
    return members.flatMap((member) =>
      missingIn(member).flatMap((it) =>
        it ? `${name}.${member.name} in ${file} needs ${it} in its doc comment.` : [],
      ),
    );
  });
}

/** @param pages The text of each page in docs/, by its file's name. */
export function rewritePages(
  pages: Record<string, string>,
  all: Declarations,
): { rewritten: Record<string, string>; problems: string[] } {
  const marked = Object.entries(pages).flatMap(([file, text]) => {
    const marker = MARKER.exec(text);
    if (!marker) return [];
    return { file, head: text.slice(0, marker.index + marker[0].length), names: marker[1]!.split(", ") };
  });
  const components: Targets = new Map(
    marked.flatMap(({ file, names }) =>
      names
        .filter((name) => all.has(`${name}Args`))
        .flatMap((name) => [name, `${name}Args`].map((it) => [it, `${file}#reference`] as const)),
    ),
  );

  const problems = problemsInComments(all);
  const rewritten: Record<string, string> = {};
  for (const { file, head, names } of marked) {
    rewritten[file] = `${head}\n\n${markdownOf(outlineOf(names, all), components)}`;
    for (const anchor of duplicateAnchorsIn(rewritten[file])) {
      problems.push(`Two headings in docs/${file} have the anchor #${anchor}. Reword one of the two.`);
    }
  }
  return { rewritten, problems };
}
