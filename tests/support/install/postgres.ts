import { basename, join } from "node:path";
import { CACHE } from "./cache";
import { condaPrefix } from "./conda";

const VARIABLE = "CUSTOM_RESOURCES_POSTGRES_BIN";
export const IS_ROOT = process.getuid?.() === 0;

/** The folder that holds `initdb`, `postgres` and `psql`. */
export async function postgresPrograms(): Promise<string> {
  if (process.env[VARIABLE]) return process.env[VARIABLE];
  // PostgreSQL refuses to run as root, and no other user may enter root's home.
  const cache = IS_ROOT ? join("/var/cache", basename(CACHE)) : CACHE;
  const otherwise = `set ${VARIABLE} to the folder that holds initdb, postgres and psql.`;
  return join(await condaPrefix("postgresql", "18.6", "under a minute", otherwise, cache), "bin");
}
