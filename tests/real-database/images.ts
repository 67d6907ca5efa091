// The releases of a small shop, whose migrations `shop/` has once for each tool.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import { DEV_NODE, machinePath } from "../support/executables";
import { npmTool } from "../support/install/npm-tools";
import { migrationPython } from "../support/install/python-tools";
import type { Image } from "../support/local-aws";

export type Tool = "alembic" | "django" | "node-pg-migrate";

/** How many of the migrations each release has, and the columns of `orders` that its code reads and writes. */
export const RELEASES = {
  "1.0.0": { migrations: 1, columns: ["fax"] },
  // A hotfix, from the branch of 1.0.0.
  "1.0.1": { migrations: 1, columns: ["fax"] },
  // This one adds `email` in place of `fax`, and the next drops `fax`.
  "1.1.0": { migrations: 2, columns: ["email"] },
  "1.2.0": { migrations: 3, columns: ["email"] },
  "1.3.0": { migrations: 4, columns: ["email", "note"] },
};
export type Tag = keyof typeof RELEASES;

export const queriesOf = (tag: Tag): string[] =>
  RELEASES[tag].columns.flatMap((it) => [`INSERT INTO orders (${it}) VALUES ('${tag}')`, `SELECT ${it} FROM orders`]);

/** Makes a folder below `scratch` for each release, and returns the images by their references. */
export async function buildImages(tool: Tool, scratch: string, env: NodeJS.ProcessEnv): Promise<Record<string, Image>> {
  const python = await migrationPython();
  const bin = join(scratch, "bin");
  mkdirSync(bin);
  symlinkSync(DEV_NODE, join(bin, "node"));
  for (const [name, command] of Object.entries({
    python: `"${python}"`,
    alembic: `"${python}" -m alembic`,
    // It finds its database in the same variable as the others.
    "node-pg-migrate": `env PGDATABASE="$DATABASE_NAME" "${await npmTool("node-pg-migrate")}"`,
  })) {
    writeFileSync(join(bin, name), `#!/bin/sh\nexec ${command} "$@"\n`, { mode: 0o755 });
  }

  const PATH = [bin, ...machinePath()].join(delimiter);
  const images = Object.entries(RELEASES).map(([tag, { migrations }]) => {
    const folder = join(scratch, tag);
    const isLater = (file: string) => parseInt(basename(file)) > migrations;
    cpSync(join(__dirname, "shop", tool), folder, { recursive: true, filter: (file) => !isLater(file) });
    return [`shop/web:${tag}`, { folder, env: { ...env, PATH, PYTHONUNBUFFERED: "1" } }];
  });
  return Object.fromEntries(images);
}
