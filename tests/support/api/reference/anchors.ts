/** The anchor that GitHub gives a heading. */
export const anchorOf = (heading: string): string =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");

/** GitHub numbers a repeated anchor, so a link to it would change with the order of the page. */
export function duplicateAnchorsIn(page: string): string[] {
  const prose = page.replace(/^( *)(`{3,}).*\n[^]*?^\1\2$/gm, "");
  const anchors = prose.match(/(?<=^#+ ).+/gm)?.map(anchorOf) ?? [];
  return [...new Set(anchors.filter((anchor, at) => anchors.indexOf(anchor) !== at))];
}
