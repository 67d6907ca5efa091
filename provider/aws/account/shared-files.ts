// Reads AWS's shared config and credentials files as the SDK for Go does. The SDK for JavaScript takes only one file of
// each kind, keeps the quotes around a value, and drops keys in capitals and names with a space.
import { readFile } from "node:fs/promises";

/** A nested key is joined to its parent, as in `ssm.endpoint_url`. */
export type Section = Partial<Record<string, string>>;

/** The sections by their heading: `profile NAME`, `sso-session NAME` or `services NAME`. */
export type Sections = Map<string, { values: Section; path: string }>;

function parseIni(text: string): Map<string, Section> {
  const sections = new Map<string, Section>();
  let section: Section = {};
  let parent: string | undefined;
  for (const line of text.split(/\r?\n/)) {
    // The AWS provider misses a first heading that follows a byte order mark, so this pattern misses it too.
    const heading = /^[ \t]*\[([^#;]*)\]\s*([#;].*)?$/.exec(line)?.[1];
    const [, indent, key, value = ""] = /^(\s*)([^\s#;=:][^=:]*)[=:](.*)$/.exec(line.replace(/\s[#;].*/, "")) ?? [];
    if (heading !== undefined) {
      const name = heading.trim().replace(/\s+/, " ");
      section = sections.get(name) ?? {};
      sections.set(name, section);
      parent = undefined;
    } else if (key) {
      const [name, content] = [key.trim().toLowerCase(), value.trim().replace(/^(["'])(.*)\1$/, "$2")];
      if (indent && parent) section[`${parent}.${name}`] = content;
      else [section[name], parent] = [content, content ? undefined : name];
    }
  }
  return sections;
}

/** In a config file `[profile default]` hides `[default]`, and any other profile needs the prefix. */
function configSections(sections: Map<string, Section>): [string, Section][] {
  const bare = sections.get("default");
  return [...(bare && !sections.has("profile default") ? sections.set("profile default", bare) : sections)];
}

const credentialsSections = (sections: Map<string, Section>) =>
  [...sections].map(([name, values]): [string, Section] => [`profile ${name}`, values]);

/** Key by key, a later file wins over an earlier one, and a credentials file over a config file. */
export async function readSharedFiles(configFiles: string[], credentialsFiles: string[]): Promise<Sections> {
  const merged: Sections = new Map();
  for (const [at, path] of [...configFiles, ...credentialsFiles].entries()) {
    const sections = parseIni(await readFile(path, "utf8").catch(() => ""));
    for (const [name, values] of at < configFiles.length ? configSections(sections) : credentialsSections(sections)) {
      const earlier = merged.get(name);
      merged.set(name, { values: { ...earlier?.values, ...values }, path: earlier?.path ?? path });
    }
  }
  return merged;
}
