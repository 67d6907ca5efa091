// Makes the pages of docs/reference/, and finds what the doc comments lack.
import { anchorOf, duplicateAnchorsIn } from "../../markdown";
import type { Contents } from "./contents";
import { argsOf, type Declarations, type Member } from "./declarations";
import { firstPageOf, markdownOf, type Targets } from "./markdown";
import { commonSection, outlinesOf, type Section } from "./outline";

const FIRST_PAGE = "README.md";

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

const targetsIn = (file: string, sections: Section[]) =>
  sections.flatMap(({ describes, heading, isOfComponent }) =>
    describes && !isOfComponent ? [[describes.name, `${file}#${anchorOf(heading)}`] as const] : [],
  );

/** The text of each page, by its file's name. */
export function referenceOf(
  contents: Contents,
  all: Declarations,
): { pages: Record<string, string>; problems: string[] } {
  const common = commonSection(all);
  const outlines = outlinesOf(contents, all);
  const targets: Targets = new Map([
    ...targetsIn(FIRST_PAGE, [common]),
    ...contents.pages.flatMap(({ file, names }, at) => [
      ...names.flatMap((it) => (all.has(`${it}Args`) ? [[it, file] as const, [`${it}Args`, file] as const] : [])),
      ...targetsIn(file, outlines[at]!),
    ]),
  ]);

  const pages: Record<string, string> = { [FIRST_PAGE]: firstPageOf(contents.pages, common, targets) };
  contents.pages.forEach((page, at) => {
    const argBases = argsOf(all.get(page.names[0]!)!, all)?.bases ?? [];
    pages[page.file] = markdownOf(page, outlines[at]!, argBases, targets);
  });
  const repeats = Object.entries(pages).flatMap(([file, text]) =>
    duplicateAnchorsIn(text).map((it) => `Two headings in ${file} have the anchor #${it}. Reword one of the two.`),
  );
  return { pages, problems: [...problemsInComments(all), ...repeats] };
}
