// The commands that messages tell a user to type.
import { existsSync } from "node:fs";
import { basename } from "node:path";
import { parseUrn, type Inputs } from "./protocol";

export const quoteForShell = (word: string): string =>
  /^[\w@./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;

/** Repeats a command-line flag for each URN, quoted for a shell. */
export const flagsFor = (flag: string, urns: string[]): string =>
  [...new Set(urns)].map((urn) => `${flag} ${quoteForShell(urn)}`).join(" ");

/** Where a Node project has the command, which is not on its PATH. */
const INSTALLED = "node_modules/.bin/pulumi-aws-custom-resources";

/** The command line that lists a component's tasks, reads their log, or stops them. */
export function taskCommandOf(verb: "list" | "logs" | "stop", { component, isNameShared }: Inputs): string {
  const { name, stack } = parseUrn(component);
  const words = [isNameShared ? component : name, "--stack", stack];
  return `${existsSync(INSTALLED) ? INSTALLED : basename(INSTALLED)} task ${verb} ${words.map(quoteForShell).join(" ")}`;
}
