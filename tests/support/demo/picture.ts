// Draws the README's picture from a release of the shop and its rollback, with the real Pulumi engine and the local AWS.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { LocalAws } from "../local-aws";
import { CHECKOUT } from "../checkout";
import { PulumiProject } from "../project";
import { openShop, pushTag } from "./shop";

const COLOURS = { command: "#7ee787", ours: "#f0f6fc", pulumi: "#8b949e" };
const [COLUMN, ROW, MARGIN] = [7.85, 19, 16];

type Line = [text: string, colour: keyof typeof COLOURS][];

// Each pattern picks two parts of a line: what Pulumi prints about a resource, and what this package adds to that.
const PREVIEWED = /^ {4}pulumi-nodejs\S+ (?<pulumi>\w+) {2}(?<ours>(shop\/web|will ).*)/gm;
const UPDATED = /(?<pulumi>ECSRunTask migrate) +(?<ours>(Task is RUNNING|Migrating|Applied).*)/g;
const SERVICE_UPDATED = /(?<pulumi>aws:ecs:Service web updated)/g;

/** The parts that the pattern picks from a command's output. A long message is broken before its reason. */
function excerptOf(output: string, pattern: RegExp): Line[] {
  const parts = [...output.matchAll(pattern)].map(({ groups: { pulumi = "", ours = "" } = {} }) => ({ pulumi, ours }));
  if (parts.length === 0) throw new Error(`No line matches ${pattern.source} in:\n${output}`);
  const width = Math.max(...parts.map(({ pulumi }) => pulumi.length));
  return parts.flatMap(({ pulumi, ours }) =>
    ours.split(/ (?=because )/).map((text, at): Line => [
      [`  ${(at === 0 ? pulumi : "").padEnd(width)}  `, "pulumi"],
      [text, "ours"],
    ]),
  );
}

const commandLine = (command: string, comment = ""): Line => [
  [`$ ${command}`, "command"],
  [comment && `   # ${comment}`, "pulumi"],
];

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
  const preview = await shop.preview();
  const update = await shop.up();
  pushTag(aws, "1.4.2");
  const rollback = await shop.preview();
  const svg = svgOf([
    commandLine("pulumi preview", "CI has recorded a new tag"),
    ...excerptOf(preview, PREVIEWED),
    [],
    commandLine("pulumi up"),
    ...excerptOf(update, UPDATED),
    ...excerptOf(update, SERVICE_UPDATED),
    [],
    commandLine("pulumi preview", "you roll back to the earlier tag"),
    ...excerptOf(rollback, PREVIEWED),
  ]);
  writeFileSync(join(CHECKOUT, "docs/release.svg"), svg);
  await Promise.all([shop.dispose(), aws.stop()]);
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
