import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** The root of this repository. */
export const CHECKOUT = resolve(__dirname, "../..");

/** @param file A path relative to the checkout. */
export const readFromCheckout = (file: string): string => readFileSync(join(CHECKOUT, file), "utf8");

/** The checkout's own files of one kind, at any depth below these folders. The paths are relative to the checkout. */
export const filesIn = (folders: string[], extension: string): string[] =>
  folders
    .flatMap((folder) =>
      readdirSync(join(CHECKOUT, folder), { recursive: true, encoding: "utf8" }).map((file) => join(folder, file)),
    )
    .filter((file) => file.endsWith(extension) && !file.includes("node_modules"));
