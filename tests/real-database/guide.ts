// The programs and commands of "Use your migration tool", as the page has them.
import assert from "node:assert/strict";
import { blocksOf, pageAt } from "../release/docs/pages";
import { run } from "../support/processes/subprocess";
import type { Tag, Tool } from "./images";
import type { ShopOnPostgres } from "./shop-on-postgres";

const GUIDE = pageAt("docs/guides/use-your-migration-tool.md");
const FUNCTIONS = { alembic: "Alembic", django: "Django", "node-pg-migrate": "NodePgMigrate" };

export const codeIn = (language: string, page = GUIDE): string =>
  blocksOf(page)
    .flatMap((block) => (block.language === language ? block.code : []))
    .join("\n");

export const programFor = (tool: Tool): string =>
  codeIn("ts").replace("dependsOn: migrateWithDjango", `dependsOn: migrateWith${FUNCTIONS[tool]}`);

/** Checks that a tool has printed these words, and that the guide quotes them. */
export function assertQuoted(output: string, words: string): void {
  assert.ok(output.includes(words), `"${words}" is not in:\n${output}`);
  assert.ok(GUIDE.text.includes(`\`${words}\``), `The guide does not quote "${words}".`);
}

/** Does what the guide asks of CI once it has built an image. */
export async function recordRelease(shop: ShopOnPostgres, tool: Tool, tag: Tag): Promise<void> {
  const { folder: cwd, env } = shop.image(tag);
  const [, command = ""] = /shop\/revision="\$\((.+)\)"/.exec(codeIn("sh"))!;
  const revision = tool === "alembic" ? (await run("sh", ["-c", command], { cwd, env })).stdout.trim() : undefined;
  shop.aws.ssm.put("/containers/dev/shop/app", JSON.stringify({ "shop/web": tag, "shop/revision": revision }));
}
