// Draws the README's picture from a release of the main example, with the real Pulumi engine and the local AWS.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { LocalAws } from "../local-aws";
import { CHECKOUT } from "../checkout";
import { PulumiProject } from "../project";
import { openShop, pushTag } from "./shop";

const COLOURS = { command: "#7ee787", ours: "#f0f6fc", pulumi: "#8b949e" };
const [COLUMN, ROW, MARGIN] = [7.85, 19, 16];

type Line = [text: string, colour: keyof typeof COLOURS][];

/** The lines that match, each in two parts: what Pulumi prints, and what this package does. */
const excerptOf = (output: string, pattern: RegExp): Line[] =>
  [...output.matchAll(pattern)].map(({ groups: { pulumi = "", ours = "" } = {} }) => [
    [pulumi, "pulumi"],
    [ours, "ours"],
  ]);

function svgOf(lines: Line[]): string {
  const columns = Math.max(...lines.map((line) => line.map(([text]) => text).join("").length));
  const [width, height] = [Math.ceil(columns * COLUMN) + 2 * MARGIN, lines.length * ROW + 2 * MARGIN];
  const escaped = (text: string) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  const rows = lines.map((line, at) => {
    const spans = line.map(([text, colour]) => `<tspan fill="${COLOURS[colour]}">${escaped(text)}</tspan>`);
    return `<text x="${MARGIN}" y="${MARGIN + (at + 0.75) * ROW}" xml:space="preserve">${spans.join("")}</text>`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="monospace" font-size="13">`,
    `<rect width="${width}" height="${height}" rx="8" fill="#0d1117"/>`,
    ...rows,
    "</svg>\n",
  ].join("\n");
}

async function main(): Promise<void> {
  const aws = await LocalAws.start();
  openShop(aws, { stepMs: 700 });
  const shop = await PulumiProject.create({ copyOf: ".", env: { AWS_ENDPOINT_URL: aws.url } });
  await shop.up();
  pushTag(aws, "1.5.1");
  const [, diagnostics = ""] = (await shop.preview()).split("Diagnostics:");
  const update = await shop.up();
  const svg = svgOf([
    [["$ pulumi preview", "command"]],
    ...excerptOf(diagnostics, /^(?<pulumi> +pulumi-nodejs.*)|^(?<ours> +(shop\/web|will run).*)/gm),
    [],
    [["$ pulumi up", "command"]],
    ...excerptOf(update, /(?<pulumi> migrate updating .*; )(?<ours>(Task is (?!STOP)|Migrating|Applied).*)/g),
    ...excerptOf(update, /^(?<pulumi> +~ released.*)/gm),
  ]);
  writeFileSync(join(CHECKOUT, "docs/release.svg"), svg);
  await Promise.all([shop.dispose(), aws.stop()]);
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
