// Reads Markdown as GitHub does, for the tests of the manual and for the generator of its reference.

/** A code block. Its third group is the language, and its fourth the code. */
export const FENCE = /^( *)(`{3,})(\w*).*\n([^]*?)^\1\2$/gm;

export const proseOf = (text: string): string => text.replace(FENCE, "");

/** The anchor that GitHub gives a heading. */
export const anchorOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");

export const anchorsOf = (text: string): string[] =>
  proseOf(text)
    .match(/(?<=^#+ ).+/gm)
    ?.map(anchorOf) ?? [];

/** GitHub numbers a repeated anchor, so a link to it would change with the order of the page. */
export function duplicateAnchorsIn(page: string): string[] {
  const anchors = anchorsOf(page);
  return [...new Set(anchors.filter((anchor, at) => anchors.indexOf(anchor) !== at))];
}
