import { homedir } from "node:os";
import { loadSharedConfigFiles, parseKnownFiles } from "@smithy/shared-ini-file-loader";
import type { AccountSettings } from "./account-settings";

type Section = Partial<Record<string, string>>;

export interface Profile {
  /** What the SDK needs to find it. */
  source: { profile?: string; filepath?: string; configFilepath?: string };
  values: Section;
  /** The `[services …]` section that it refers to. */
  services: Section;
}

const KINDS = { sharedConfigFiles: "configFile", sharedCredentialsFiles: "credentialsFile" } as const;

/** The SDK reads one file of each kind, so of several we take the one that has the profile. */
async function fileWith(name: string, settings: AccountSettings, setting: keyof typeof KINDS) {
  const paths = (settings[setting] ?? []).map((path) => path.replace(/^~(?=\/)/, homedir()));
  if (paths.length < 2) return paths[0];
  const files = await Promise.all(paths.map((path) => loadSharedConfigFiles({ filepath: path, configFilepath: path })));
  const having = paths.filter((_, at) => files[at]?.[KINDS[setting]][name]);
  if (having.length > 1) {
    throw new Error(`aws:${setting}: the profile "${name}" is in ${having.join(" and ")}. Keep it in one.`);
  }
  return having[0] ?? paths[0];
}

export async function profileOf(settings: AccountSettings): Promise<Profile> {
  const { AWS_PROFILE, AWS_DEFAULT_PROFILE } = process.env;
  const choices = Object.entries({ "aws:profile": settings.profile, AWS_PROFILE, AWS_DEFAULT_PROFILE });
  const [chooser, profile] = choices.find(([, it]) => it) ?? [];
  const name = profile ?? "default";
  const source = {
    profile,
    filepath: await fileWith(name, settings, "sharedCredentialsFiles"),
    configFilepath: await fileWith(name, settings, "sharedConfigFiles"),
  };
  const sections = await parseKnownFiles({ ...source, ignoreCache: true });
  const values = sections[name];
  // The SDK would go on to the machine's own role, which may be in another account.
  if (chooser && !values)
    throw new Error(`The AWS profile "${name}" does not exist. Create it, or correct ${chooser}.`);
  return { source, values: values ?? {}, services: sections[`services.${values?.services ?? ""}`] ?? {} };
}
