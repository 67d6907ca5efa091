import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { until } from "./polling";
import { endOf, runPulumi, type Outcome } from "./pulumi-cli";
import { TAG, type Run } from "./run";

export const CHECKOUT = join(__dirname, "../..");

/** A resource in the stack's state. */
export interface Resource {
  type: string;
  id?: string;
  outputs?: { name?: string; arn?: string };
}

/** A stack of a copy of examples/fargate-service, with its state beside the copy. */
export class PulumiStack {
  private readonly scratch = mkdtempSync(join(tmpdir(), "check-aws-"));
  private readonly project = join(this.scratch, "project");
  /** The passphrase is empty, since the state holds no secret. */
  private readonly backend = { PULUMI_BACKEND_URL: pathToFileURL(this.scratch).href, PULUMI_CONFIG_PASSPHRASE: "" };
  private deployed = false;
  private tag?: string;
  private mayBeLocked = false;

  constructor(private readonly run: Run) {}

  /** What a user can type to do what `destroy` does. */
  get destroyCommand(): string {
    const variables = Object.entries(this.backend).map(([name, value]) => `${name}='${value}'`);
    return `${variables.join(" ")} pulumi destroy --cwd '${this.project}' --stack ${this.run.id}`;
  }

  /** Creates nothing in AWS. */
  async init(): Promise<void> {
    const { id, account, region } = this.run;
    mkdirSync(this.project);
    const filter = (path: string) => basename(path) !== "node_modules";
    cpSync(join(CHECKOUT, "examples", "fargate-service"), this.project, { recursive: true, filter });
    symlinkSync(join(CHECKOUT, "node_modules"), join(this.project, "node_modules"));
    const config = [
      `aws:region=${region}`,
      // The AWS provider finds its credentials in another order than the SDK that checked the account.
      `aws:allowedAccountIds=${JSON.stringify([account])}`,
      `aws:defaultTags=${JSON.stringify({ tags: { [TAG]: id } })}`,
    ];
    await this.succeeds(["stack", "init", "--no-select"]);
    await this.succeeds(["config", "set-all", ...config.flatMap((pair) => ["--plaintext", pair])]);
  }

  async cliVersion(): Promise<string> {
    return (await runPulumi(["version"], this.options)).stdout.trim();
  }

  /** The example only reads the parameter that holds its tag, so the first tag creates that. */
  async writeTag(tag: string): Promise<void> {
    if (tag === this.tag) return;
    const { id, ssm, signal } = this.run;
    const [Name, Value] = [this.parameterName, JSON.stringify({ web: tag })];
    const settings = this.tag ? { Overwrite: true } : { Tags: [{ Key: TAG, Value: id }] };
    await ssm.putParameter({ Name, Value, Type: "String", ...settings });
    this.tag = tag;
    const isWritten = async () => (await ssm.getParameters({ Names: [Name] })).Parameters?.[0]?.Value === Value;
    await until({ for: "the new tag to be read back", seconds: 60, signal }, isWritten);
  }

  async up(config: Record<string, string>, ...flags: string[]): Promise<Outcome> {
    await this.unlock();
    this.run.signal.throwIfAborted();
    this.deployed = true;
    const settings = Object.entries(config).map(([key, value]) => `--config=${key}=${value}`);
    const outcome = await this.pulumi(["up", "--yes", "--skip-preview", ...settings, ...flags], this.run.signal);
    this.mayBeLocked = !outcome.succeeded;
    return outcome;
  }

  async deleteTag(): Promise<void> {
    if (this.tag) await this.run.ssm.deleteParameters({ Names: [this.parameterName] });
  }

  /** Unlike the stack's outputs, these are there after a failed deployment too. */
  async resources(): Promise<Resource[]> {
    return JSON.parse((await this.succeeds(["stack", "export"])).stdout).deployment.resources ?? [];
  }

  /** If it fails, the state is kept. */
  async destroy(): Promise<void> {
    if (this.deployed) {
      await this.unlock();
      const outcome = await this.pulumi(["destroy", "--yes", "--skip-preview"]);
      if (!outcome.succeeded) throw new Error(`${endOf(outcome)}\nTo try again: ${this.destroyCommand}`);
    }
    rmSync(this.scratch, { recursive: true, force: true });
  }

  /** Pulumi leaves the stack locked when it is killed, or interrupted in its first moments. */
  private async unlock(): Promise<void> {
    if (this.mayBeLocked) await this.pulumi(["cancel", "--yes"]);
    this.mayBeLocked = false;
  }

  private async succeeds(args: string[]): Promise<Outcome> {
    const outcome = await this.pulumi(args);
    if (!outcome.succeeded) throw new Error(`pulumi ${args.slice(0, 2).join(" ")} failed:\n${endOf(outcome)}`);
    return outcome;
  }

  private pulumi(args: string[], signal?: AbortSignal): Promise<Outcome> {
    const flags = ["--stack", this.run.id, "--non-interactive", "--color=never"];
    return runPulumi([...args, ...flags], { ...this.options, signal });
  }

  private get parameterName(): string {
    return `/fargate-service-${this.run.id}/images`;
  }

  private get options() {
    return { cwd: this.project, env: { ...process.env, PULUMI_CONFIG_PASSPHRASE_FILE: undefined, ...this.backend } };
  }
}
