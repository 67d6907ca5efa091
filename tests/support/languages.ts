// Lets a project run YAML, Python and Go programs against the plugin.
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse, stringify } from "yaml";
import { version } from "../../package.json";
import { loadSchema, schemaTextFor } from "../../sdk/plugin/schema";
import { digest } from "../../provider/primitives";
import { CHECKOUT, readFromCheckout } from "./checkout";
import { cached } from "./install/cache";
import { sdkTools, yamlHost } from "./install/language-tools";
import { pulumiToolchain } from "./install/pulumi-toolchain";
import { pulumiPython, PYTHON_AWS_VERSION } from "./install/python-tools";
import { run } from "./processes/subprocess";
import type { PulumiProject } from "./project";
import { addPlugin, installAwsPlugin } from "./project-environment";

export type Language = "yaml" | "python" | "go";

export const SCHEMA = join(CHECKOUT, "dist/schema.json");

/** The checkout's own plugin, in place: `pin-plugin` would install all that it needs. */
export const addOurPlugin = (project: PulumiProject) =>
  addPlugin(project, "resource-custom-resources", `node "${join(CHECKOUT, "dist/sdk/plugin/main.js")}"`, version);

/** Installs the AWS stand-in as the version of the plugin that the example in this language asks for. YAML takes any. */
export async function addAwsPlugin(project: PulumiProject, language: Language): Promise<void> {
  const goMod = readFromCheckout("examples/go/go.mod");
  const awsVersion = language === "go" ? /pulumi-aws\/\S+ v(\S+)/.exec(goMod)![1]! : PYTHON_AWS_VERSION;
  installAwsPlugin(project, await pulumiToolchain(), awsVersion);
}

const hasOwnHosts = async () => existsSync(join(dirname((await pulumiToolchain()).cli), "pulumi-language-yaml"));

/** A folder for PYTHONPATH that holds the generated SDK. */
export function pythonSdk(): Promise<string> {
  const schema = schemaTextFor(loadSchema(), "python");
  return cached(`python-sdk-${digest(schema)}`, async (folder) => {
    writeFileSync(join(folder, "schema.json"), schema);
    await run(join(await sdkTools(), "sdk-generator"), ["python", join(folder, "schema.json"), join(folder, "source")]);
    await run(await pulumiPython(), [
      "-m",
      "pip",
      "install",
      "--quiet",
      "--no-deps",
      "--target",
      folder,
      join(folder, "source"),
    ]);
  });
}

/** Builds whatever `addLanguage` would, so that no test has to wait for it. */
export async function installLanguages(): Promise<void> {
  if (!(await hasOwnHosts())) await yamlHost();
  await pulumiPython();
  await pythonSdk();
}

/** Gives a project the host of a language, which Pulumi's own download has beside the CLI. */
export async function addHost(project: PulumiProject, language: Language): Promise<void> {
  if (await hasOwnHosts()) return;
  if (language === "yaml") return addPlugin(project, "language-yaml", `"${await yamlHost()}"`);
  const standIn = join(dirname((await pulumiToolchain()).cli), "pulumi-language-nodejs");
  const settings = `STAND_IN_LANGUAGE=${language} STAND_IN_SDK_TOOLS="${await sdkTools()}"`;
  addPlugin(
    project,
    `language-${language}`,
    `env ${settings} PULUMI_PYTHON_CMD="${await pulumiPython()}" "${standIn}"`,
  );
}

/** Gives a project the host and the SDK of a language, with nothing to install. */
export async function addLanguage(project: PulumiProject, language: "yaml" | "python"): Promise<void> {
  if (language === "python")
    Object.assign(project.env, { PULUMI_PYTHON_CMD: await pulumiPython(), PYTHONPATH: await pythonSdk() });
  await addHost(project, language);
}

/** Makes a project's program the example in this language, served by the machine's plugin and not by its own. */
export async function useExample(project: PulumiProject, language: "yaml" | "python"): Promise<void> {
  await addLanguage(project, language);
  await addAwsPlugin(project, language);
  cpSync(join(CHECKOUT, "examples", language), project.dir, { recursive: true });
  const { packages, ...rest } = parse(readFileSync(join(project.dir, "Pulumi.yaml"), "utf8"));
  project.write("Pulumi.yaml", stringify({ ...rest, runtime: language }));
}
