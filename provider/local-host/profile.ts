import { homedir } from "node:os";
import { loadSharedConfigFiles, parseKnownFiles } from "@smithy/shared-ini-file-loader";
import type { AccountSettings } from "./account-settings";

export interface Profile {
  /** What the SDK needs to find it. */
  source: { profile?: string; filepath?: string; configFilepath?: string };
  values: Partial<Record<string, string>>;
}

/** The SDK reads one file of each kind, so of several we take the one that has the profile. */
async function fileWith(name: string, setting: "sharedConfigFiles" | "sharedCredentialsFiles", given: string[] = []) {
  const paths = given.map((path) => path.replace(/^~(?=\/)/, homedir()));
  if (paths.length < 2) return paths[0];
  const files = await Promise.all(paths.map((path) => loadSharedConfigFiles({ filepath: path, configFilepath: path })));
  const having = paths.filter(
    (_, at) => files[at]?.[setting === "sharedConfigFiles" ? "configFile" : "credentialsFile"][name],
  );
  if (having.length > 1)
    throw new Error(`aws:${setting}: the profile "${name}" is in ${having.join(" and ")}. Keep it in one.`);
  return having[0] ?? paths[0];
}

export async function profileOf(settings: AccountSettings): Promise<Profile> {
  const profile = settings.profile ?? (process.env.AWS_PROFILE || undefined);
  const name = profile ?? "default";
  const source = {
    profile,
    filepath: await fileWith(name, "sharedCredentialsFiles", settings.sharedCredentialsFiles),
    configFilepath: await fileWith(name, "sharedConfigFiles", settings.sharedConfigFiles),
  };
  const values = (await parseKnownFiles({ ...source, ignoreCache: true }))[name];
  // The SDK would go on to the machine's own role, which may be in another account.
  if (profile && !values)
    throw new Error(
      `The AWS profile "${profile}" does not exist. Create it, or correct ${settings.profile ? "aws:profile" : "AWS_PROFILE"}.`,
    );
  return { source, values: values ?? {} };
}
