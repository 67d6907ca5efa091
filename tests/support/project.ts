import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { DEV_NODE } from "./executables";
import { pulumiToolchain } from "./install/pulumi-toolchain";
import { startDeadEnd, type LoopbackServer } from "./loopback";
import { Subprocess, type CommandResult } from "./processes/subprocess";
import { awsVersionOf, installAwsPlugin, isolatedEnvironment } from "./project-environment";
import { prepareFolder, writeProjectFile, type ProjectSource } from "./project-folder";
import { scratchFolder, type ScratchFolder } from "./scratch-folder";
import { startVault, VAULT_KEY } from "./stand-ins/vault";

export interface ProjectOptions extends ProjectSource {
  /** Default `"dev"`. */
  stack?: string;
  config?: Record<string, unknown>;
  /** Added to the isolated environment, usually for `AWS_ENDPOINT_URL`. `undefined` removes a default. */
  env?: NodeJS.ProcessEnv;
  /** The Node that runs the program and its providers. Default: the dev dependency. */
  node?: string;
  /** Encrypt with the passphrase "test", as the fixtures of stored state do. Each command then takes 0.3 s longer. */
  passphrase?: boolean;
  /** Also show Pulumi's output on this process's standard output, as it comes. */
  stream?: boolean;
}

export interface ResourceState {
  urn: string;
  type: string;
  id?: string;
  parent?: string;
  provider?: string;
  dependencies?: string[];
  inputs?: Record<string, unknown>;
  outputs?: Record<string, unknown>;
}

export interface Deployment {
  resources: ResourceState[];
  pending_operations?: { type: string; resource: ResourceState }[];
}

/** A Pulumi project with one stack, run by the real engine, out of reach of any real account. */
export class PulumiProject {
  /** All that commands have printed, apart from `outputs` and `exportState`. */
  transcript = "";
  stream = false;
  private readonly commands: Subprocess[] = [];

  private constructor(
    readonly dir: string,
    /** The environment of every command. A change holds from the next one on. */
    readonly env: NodeJS.ProcessEnv,
    private readonly cli: string,
    private readonly scratch: ScratchFolder,
    private readonly servers: LoopbackServer[],
  ) {}

  static async create(options: ProjectOptions): Promise<PulumiProject> {
    const toolchain = await pulumiToolchain();
    const scratch = scratchFolder("pulumi-project");
    const dir = prepareFolder(scratch.path, options);
    const isolated = isolatedEnvironment(scratch.path, toolchain, options.node ?? DEV_NODE);
    const awsVersion = awsVersionOf(dir);
    if (awsVersion) installAwsPlugin({ env: isolated }, toolchain, awsVersion);
    const [deadEnd, vault] = await Promise.all([startDeadEnd(), startVault()]);
    const servers = { AWS_ENDPOINT_URL: deadEnd.url, VAULT_SERVER_URL: vault.url, VAULT_SERVER_TOKEN: "test" };
    const env = { ...isolated, ...servers, ...options.env };

    const project = new PulumiProject(dir, env, toolchain.cli, scratch, [deadEnd, vault]);
    await project.succeeds(
      "stack",
      "init",
      options.stack ?? "dev",
      "--secrets-provider",
      options.passphrase ? "passphrase" : VAULT_KEY,
    );
    await project.config(options.config ?? {});
    project.stream = options.stream ?? false;
    return project;
  }

  /** Starts a command without waiting for it. */
  start(...args: string[]): Subprocess {
    const colour = this.stream && process.stdout.isTTY && process.stdout.hasColors();
    return this.spawn([`--color=${colour ? "always" : "never"}`, ...args], (text) => {
      this.transcript += text;
      if (this.stream) process.stdout.write(text);
    });
  }

  /** Runs a command, whatever its outcome. */
  pulumi(...args: string[]): Promise<CommandResult> {
    return this.start(...args).result;
  }

  /** Runs a command and returns its output, or throws with it if the command fails. */
  async succeeds(...args: string[]): Promise<string> {
    return expectOutcome("success", args, await this.pulumi(...args)).output;
  }

  /** Runs a command and returns its output, or throws with it if the command succeeds. */
  async fails(...args: string[]): Promise<string> {
    return expectOutcome("failure", args, await this.pulumi(...args)).output;
  }

  /** Skips the preview, which would double the cost. `succeeds("up", "--yes")` runs both. */
  up(...args: string[]): Promise<string> {
    return this.succeeds(...unattended("up", args));
  }

  upFails(...args: string[]): Promise<string> {
    return this.fails(...unattended("up", args));
  }

  startUp(...args: string[]): Subprocess {
    return this.start(...unattended("up", args));
  }

  preview(...args: string[]): Promise<string> {
    return this.succeeds("preview", ...args);
  }

  refresh(...args: string[]): Promise<string> {
    return this.succeeds(...unattended("refresh", args));
  }

  destroy(...args: string[]): Promise<string> {
    return this.succeeds(...unattended("destroy", args));
  }

  /** Runs commands with more variables in their environment. */
  withEnv<Result>(variables: Record<string, string>, commands: () => Promise<Result>): Promise<Result> {
    Object.assign(this.env, variables);
    return commands().finally(() => Object.keys(variables).forEach((name) => delete this.env[name]));
  }

  /** Runs commands with one of the answers that a question in this output has offered. */
  answering<Result>(output: string, answer: "RUN" | "SKIP", commands: () => Promise<Result>): Promise<Result> {
    const [, variable, name] = new RegExp(`^ +(CUSTOM_RESOURCES_${answer})=(\\S+) `, "m").exec(output) ?? [];
    if (!variable || !name) throw new Error(`There is no question in this output:\n${output}`);
    return this.withEnv({ [variable]: name }, commands);
  }

  /** Ends a started command as `kill -9` of the whole job would, and then frees the stack's lock. */
  async kill(command: Subprocess): Promise<void> {
    if (!command.running) throw new Error(`The command ended before it could be killed:\n${command.output}`);
    await command.kill();
    await this.succeeds("cancel", "--yes");
  }

  /** Sets stack config. A value that is not a string is stored as JSON, and `undefined` removes the key. */
  async config(values: Record<string, unknown>, { secret = false } = {}): Promise<void> {
    const removed = Object.keys(values).filter((key) => values[key] === undefined);
    const pairs = Object.entries(values)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => `${key}=${typeof value === "string" ? value : JSON.stringify(value)}`)
      .flatMap((pair) => [secret ? "--secret" : "--plaintext", pair]);
    if (pairs.length > 0) await this.succeeds("config", "set-all", ...pairs);
    if (removed.length > 0) await this.succeeds("config", "rm-all", ...removed);
  }

  /** The stack's outputs, with secrets in plain text. */
  outputs<Outputs = Record<string, unknown>>(): Promise<Outputs> {
    return this.query("stack", "output", "--json", "--show-secrets");
  }

  /** The stack's state, with secrets encrypted. */
  async exportState(): Promise<Deployment> {
    const { deployment } = await this.query<{ deployment: Partial<Deployment> }>("stack", "export");
    return { resources: [], ...deployment };
  }

  /** The text of every file in the backend, history and backups included, to search for secrets. */
  stateText(): string {
    const backend = join(this.scratch.path, "state");
    return readdirSync(backend, { recursive: true, encoding: "utf8" })
      .map((file) => join(backend, file))
      .filter((path) => statSync(path).isFile())
      .map((path) => readFileSync(path, "utf8"))
      .join("\n");
  }

  write(file: string, text: string): void {
    writeProjectFile(this.dir, file, text);
  }

  /** Kills what still runs and removes the temporary files. It does not destroy the stack. */
  async dispose(): Promise<void> {
    await Promise.allSettled(this.commands.map((command) => command.kill()));
    await Promise.all(this.servers.map((it) => it.close()));
    this.scratch.remove();
  }

  private async query<Reply>(...args: string[]): Promise<Reply> {
    return JSON.parse(expectOutcome("success", args, await this.spawn(args).result).stdout);
  }

  private spawn(args: string[], onOutput?: (text: string) => void): Subprocess {
    const command = new Subprocess(this.cli, ["--non-interactive", ...args], {
      cwd: this.dir,
      env: this.env,
      onOutput,
    });
    this.commands.push(command);
    return command;
  }
}

function unattended(command: string, args: string[]): string[] {
  return [command, "--yes", "--skip-preview", ...args];
}

function expectOutcome(expected: "success" | "failure", args: string[], result: CommandResult): CommandResult {
  if ((result.code === 0) === (expected === "success")) return result;
  throw new Error(
    `Expected ${expected} of pulumi ${args.join(" ")}, but its code was ${result.code}:\n${result.output}`,
  );
}
