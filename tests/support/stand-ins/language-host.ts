#!/usr/bin/env node
// A Pulumi CLI built from source has no language host. This one starts a program through its language's real SDK.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { LanguageRuntimeService } from "@pulumi/pulumi/proto/language_grpc_pb";
import { RunResponse, type RunRequest } from "@pulumi/pulumi/proto/language_pb";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { execute, LANGUAGE, packageMethods, VENV } from "./language-packages";
import { serve } from "./serve";

/** The runner's exit code for an error that it has already shown to the user. */
const ALREADY_REPORTED = 32;

const GO_PROGRAM = join(tmpdir(), "go-program");

/** `runtime.options` in Pulumi.yaml. */
interface RuntimeOptions {
  typescript?: boolean;
  tsconfig?: string;
  nodeargs?: string;
}

type Settings = Record<string, unknown>;
type Launch = (request: RunRequest, settings: Settings, options: RuntimeOptions) => { argv: string[]; env?: Settings };

const flagsOf = (request: RunRequest, settings: Settings) => [
  ...Object.entries(settings).map(([flag, value]) => `--${flag}=${value}`),
  request.getInfo()?.getEntryPoint() ?? ".",
  ...request.getArgsList(),
];

const LANGUAGES: Record<string, Launch> = {
  nodejs: (request, { dry_run, root_directory, ...settings }, { typescript = true, tsconfig, nodeargs = "" }) => ({
    argv: [
      process.execPath,
      ...words(nodeargs),
      createRequire(join(request.getPwd(), "index.js")).resolve("@pulumi/pulumi/cmd/run"),
      ...flagsOf(request, { ...settings, "dry-run": dry_run, "root-directory": root_directory }),
    ],
    env: { PULUMI_NODEJS_TYPESCRIPT: typescript ? "true" : undefined, PULUMI_NODEJS_TSCONFIG_PATH: tsconfig },
  }),
  python: (request, settings) => ({
    argv: [
      process.env.PULUMI_PYTHON_CMD!,
      "-u",
      join(process.env.STAND_IN_SDK_TOOLS!, "pulumi-language-python-exec"),
      ...flagsOf(request, settings),
    ],
    env: { PYTHONPATH: [join(request.getPwd(), VENV), process.env.PYTHONPATH].join(delimiter) },
  }),
  go: (_, settings) => ({
    argv: [GO_PROGRAM],
    env: Object.fromEntries(Object.entries(settings).map(([name, value]) => [`PULUMI_${name.toUpperCase()}`, value])),
  }),
};

async function run(request: RunRequest): Promise<RunResponse> {
  const settings = {
    engine: process.argv.at(-1),
    monitor: request.getMonitorAddress(),
    organization: request.getOrganization(),
    project: request.getProject(),
    stack: request.getStack(),
    root_directory: request.getInfo()?.getRootDirectory(),
    pwd: request.getPwd(),
    parallel: request.getParallel(),
    dry_run: request.getDryrun(),
  };
  if (LANGUAGE === "go") await execute(request.getPwd(), ["go", "build", "-ldflags", "-s -w", "-o", GO_PROGRAM]);
  const launch = LANGUAGES[LANGUAGE]!;
  const { argv, env } = launch(request, settings, request.getInfo()?.getOptions()?.toJavaScript() ?? {});
  const program = spawn(argv[0]!, argv.slice(1), {
    env: {
      ...process.env,
      ...env,
      PULUMI_CONFIG: JSON.stringify(Object.fromEntries(request.getConfigMap().toArray())),
      PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(request.getConfigsecretkeysList()),
    },
    stdio: ["ignore", "inherit", "inherit"],
  });
  const [code, signal] = await once(program, "exit");

  const response = new RunResponse();
  if (code === ALREADY_REPORTED) response.setBail(true);
  else if (code !== 0) response.setError(`Program exited with non-zero exit code: ${code ?? signal}`);
  return response;
}

/** Splits at spaces outside quotes, as a shell does. */
function words(text: string): string[] {
  const quoted = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return quoted.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

serve(LanguageRuntimeService, {
  getPluginInfo: () => new PluginInfo().setVersion("1.0.0"),
  ...packageMethods,
  run,
});
