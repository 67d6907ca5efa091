#!/usr/bin/env node
// A Pulumi CLI built from source has no language host. This one starts the runner in the program's own @pulumi/pulumi.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
import { join } from "node:path";
import { LanguageRuntimeService } from "@pulumi/pulumi/proto/language_grpc_pb";
import { GetRequiredPackagesResponse, RunResponse, type RunRequest } from "@pulumi/pulumi/proto/language_pb";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { serve } from "./serve";

/** The runner's exit code for an error that it has already shown to the user. */
const ALREADY_REPORTED = 32;

/** `runtime.options` in Pulumi.yaml. */
interface RuntimeOptions {
  typescript?: boolean;
  tsconfig?: string;
  nodeargs?: string;
}

async function run(request: RunRequest): Promise<RunResponse> {
  const options: RuntimeOptions = request.getInfo()?.getOptions()?.toJavaScript() ?? {};
  const runner = createRequire(join(request.getPwd(), "index.js")).resolve("@pulumi/pulumi/cmd/run");
  const program = spawn(process.execPath, [...words(options.nodeargs ?? ""), runner, ...runnerArgs(request)], {
    env: { ...process.env, ...runnerEnv(request, options) },
    stdio: ["ignore", "inherit", "inherit"],
  });
  const [code, signal] = await once(program, "exit");

  const response = new RunResponse();
  if (code === ALREADY_REPORTED) response.setBail(true);
  else if (code !== 0) response.setError(`Program exited with non-zero exit code: ${code ?? signal}`);
  return response;
}

function runnerArgs(request: RunRequest): string[] {
  const flags = {
    engine: process.argv.at(-1),
    monitor: request.getMonitorAddress(),
    organization: request.getOrganization(),
    project: request.getProject(),
    stack: request.getStack(),
    "root-directory": request.getInfo()?.getRootDirectory(),
    pwd: request.getPwd(),
    parallel: request.getParallel(),
    "dry-run": request.getDryrun(),
  };
  return [
    ...Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`),
    request.getInfo()?.getEntryPoint() ?? ".",
    ...request.getArgsList(),
  ];
}

function runnerEnv(request: RunRequest, { typescript = true, tsconfig }: RuntimeOptions): NodeJS.ProcessEnv {
  return {
    PULUMI_CONFIG: JSON.stringify(Object.fromEntries(request.getConfigMap().toArray())),
    PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(request.getConfigsecretkeysList()),
    PULUMI_NODEJS_TYPESCRIPT: typescript ? "true" : undefined,
    PULUMI_NODEJS_TSCONFIG_PATH: tsconfig,
  };
}

/** Splits at spaces outside quotes, as a shell does. */
function words(text: string): string[] {
  const quoted = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return quoted.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

serve(LanguageRuntimeService, {
  getPluginInfo: () => new PluginInfo().setVersion("1.0.0"),
  getRequiredPackages: () => new GetRequiredPackagesResponse(),
  run,
});
