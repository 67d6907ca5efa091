// What a language host does for `pulumi install` and `pulumi package add`, and the plugin versions that it reports.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, delimiter, join } from "node:path";
import * as rpc from "@pulumi/pulumi/proto/language_pb";
import { PackageDependency } from "@pulumi/pulumi/proto/plugin_pb";

export const LANGUAGE = process.env.STAND_IN_LANGUAGE ?? "nodejs";

/** Where a Python project's own packages go. Pulumi's SDK comes from the tests' interpreter. */
export const VENV = "venv";

/** Runs a command, and throws with its output if it fails. */
export async function execute(cwd: string, [command, ...args]: string[]): Promise<void> {
  const child = spawn(command!, args, { cwd, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const [code] = await once(child, "close");
  if (code !== 0) throw new Error(`${[command, ...args].join(" ")} exited with code ${code}:\n${output}`);
}

const linesOf = (file: string) => readFileSync(file, "utf8").split("\n");
const directoryOf = (request: { getInfo(): rpc.ProgramInfo | undefined }) => request.getInfo()!.getProgramDirectory();

/** As the real Python and Go hosts do. The engine then pins each resource of the package to that version. */
function getRequiredPackages(request: rpc.GetRequiredPackagesRequest): rpc.GetRequiredPackagesResponse {
  const inProject = (folder: string) => join(directoryOf(request), folder);
  const places = {
    python: [inProject(VENV), ...(process.env.PYTHONPATH ?? "").split(delimiter)],
    go: [inProject("sdks")],
  };
  const files = (places[LANGUAGE as keyof typeof places] ?? [])
    .filter(existsSync)
    .flatMap((place) => readdirSync(place, { recursive: true, encoding: "utf8" }).map((file) => join(place, file)))
    .filter((file) => basename(file) === "pulumi-plugin.json");
  const packages = files.slice(0, 1).map((file) => {
    const { name, version } = JSON.parse(readFileSync(file, "utf8"));
    return new PackageDependency().setKind("resource").setName(name).setVersion(version);
  });
  return new rpc.GetRequiredPackagesResponse().setPackagesList(packages);
}

async function generatePackage(request: rpc.GeneratePackageRequest): Promise<rpc.GeneratePackageResponse> {
  const [schema, folder] = [`${request.getDirectory()}.json`, request.getDirectory()];
  writeFileSync(schema, request.getSchema());
  await execute(folder, [join(process.env.STAND_IN_SDK_TOOLS!, "sdk-generator"), LANGUAGE, schema, folder]);
  return new rpc.GeneratePackageResponse();
}

async function link(request: rpc.LinkRequest): Promise<rpc.LinkResponse> {
  const directory = directoryOf(request);
  for (const path of request.getPackagesList().map((it) => it.getPath())) {
    const requirements = join(directory, "requirements.txt");
    if (LANGUAGE === "go") {
      const module = linesOf(join(directory, path, "go.mod"))[0]!.replace("module ", "");
      await execute(directory, ["go", "mod", "edit", `-replace=${module}=./${path}`]);
    } else if (!linesOf(requirements).includes(path)) appendFileSync(requirements, `${path}\n`);
  }
  return new rpc.LinkResponse();
}

const INSTALLS: Record<string, (directory: string) => string[]> = {
  go: () => ["go", "mod", "tidy"],
  python: (directory) => [
    ...[process.env.PULUMI_PYTHON_CMD!, "-m", "pip", "install", "--no-deps", "--upgrade", "--target", VENV],
    ...linesOf(join(directory, "requirements.txt")).filter((line) => line.includes("/")),
  ],
};

function installDependencies(request: rpc.InstallDependenciesRequest): Promise<void> {
  return execute(directoryOf(request), INSTALLS[LANGUAGE]!(directoryOf(request)));
}

export const packageMethods = { getRequiredPackages, generatePackage, link, installDependencies };
