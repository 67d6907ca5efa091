import type { AccountSettings } from "./account-settings";
import { expandPath, inAwsFolder, withoutEmpty, type Environment } from "./environment";
import { readSharedFiles, type Section, type Sections } from "./shared-files";

export interface Profile {
  name: string;
  /** The first file that defines the profile. Undefined if none does. */
  path?: string;
  values: Section;
  /** The `[services …]` section that it refers to. */
  services: Section;
  /** The `[sso-session …]` section that it refers to. */
  ssoSession: Section;
  /** Looks up another profile in the same files. */
  other(name: string): Profile | undefined;
}

/** The three places that say which account to use and how to reach it. */
export interface Configuration {
  settings: AccountSettings;
  env: Environment;
  profile: Profile;
}

function profileIn(sections: Sections, name: string): Profile {
  const { values = {}, path } = sections.get(`profile ${name}`) ?? {};
  const referencedSection = (kind: string, to = "") => withoutEmpty(sections.get(`${kind} ${to}`)?.values ?? {});
  return {
    name,
    path,
    values: withoutEmpty(values),
    services: referencedSection("services", values.services),
    ssoSession: referencedSection("sso-session", values.sso_session),
    other: (other) => (sections.has(`profile ${other}`) ? profileIn(sections, other) : undefined),
  };
}

/** The profile that the provider would load. It is empty where none is asked for and there is no default one. */
export async function loadProfile(settings: AccountSettings, env: Environment): Promise<Profile> {
  const files = (given: string[] | undefined, otherwise: string) =>
    given?.length ? given.map((path) => expandPath(path, env)) : [otherwise];
  const sections = await readSharedFiles(
    files(settings.sharedConfigFiles, env.AWS_CONFIG_FILE ?? inAwsFolder(env, "config")),
    files(settings.sharedCredentialsFiles, env.AWS_SHARED_CREDENTIALS_FILE ?? inAwsFolder(env, "credentials")),
  );
  const chosen = settings.profile ?? env.AWS_PROFILE;
  const profile = profileIn(sections, chosen ?? env.AWS_DEFAULT_PROFILE ?? "default");
  if (chosen && !profile.path) {
    const setting = settings.profile ? "aws:profile" : "AWS_PROFILE";
    throw new Error(`The AWS profile "${chosen}" does not exist. Create it, or correct ${setting}.`);
  }
  return profile;
}
