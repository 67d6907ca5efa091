// Machines that have Pulumi, Node and a language's own tools, and nothing of this package.
import { cpSync, rmSync, symlinkSync } from "node:fs";
import { createServer } from "node:http";
import { homedir } from "node:os";
import { join } from "node:path";
import { release, type Release } from "../../release/release";
import { CHECKOUT } from "../../support/checkout";
import { machineNode } from "../../support/executables";
import { pulumiServersAt } from "../../support/fence/environment.cjs";
import { goIn } from "../../support/install/go-build";
import { addHost, type Language } from "../../support/languages";
import { onLoopback, type LoopbackServer } from "../../support/loopback";
import { run } from "../../support/processes/subprocess";
import { PulumiProject } from "../../support/project";
import { scratchFolder } from "../../support/scratch-folder";

/** How this machine's package managers reach their registries and caches, which a fresh HOME does not say. */
async function registrySettings(): Promise<NodeJS.ProcessEnv> {
  const own = /^(npm_config_(registry|cache|userconfig)|PIP_.*|GO[A-Z]+|NODE_EXTRA_CA_CERTS|SSL_CERT_.*)$/i;
  return {
    npm_config_userconfig: join(homedir(), ".npmrc"),
    npm_config_cache: join(homedir(), ".npm"),
    PIP_CACHE_DIR: join(homedir(), ".cache/pip"),
    ...JSON.parse(await goIn(homedir())("env", "-json", "GOENV", "GOPATH", "GOMODCACHE", "GOCACHE")),
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => own.test(name))),
    npm_config_prefer_offline: "true",
    npm_config_audit: "false",
  };
}

export class Team {
  /** What Pulumi has asked its registry and its download sites for. */
  readonly downloads: string[] = [];
  private readonly scratch = scratchFolder("team");
  private readonly projects: PulumiProject[] = [];
  private pulumiServers?: LoopbackServer;

  constructor(private readonly language: Language) {}

  /** A copy of the example in a git repository, on a machine of its own. */
  async copyExample(): Promise<PulumiProject> {
    const dir = join(this.scratch.path, "author");
    cpSync(join(CHECKOUT, "examples", this.language), dir, { recursive: true });
    await git(dir, "init");
    return this.open(dir, {});
  }

  /** Commits all of a project, and clones it to a machine with a HOME and a PULUMI_HOME of its own. */
  async clone({ dir: origin }: PulumiProject, env: NodeJS.ProcessEnv): Promise<PulumiProject> {
    const dir = join(this.scratch.path, `clone-${this.projects.length}`);
    await git(origin, "add", "--all");
    await git(origin, "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--message", "Pin");
    await git(origin, "clone", ".", dir);
    return this.open(dir, env);
  }

  async dispose(): Promise<void> {
    await Promise.all([...this.projects.map((it) => it.dispose()), this.pulumiServers?.close()]);
    this.scratch.remove();
  }

  private async open(dir: string, own: NodeJS.ProcessEnv): Promise<PulumiProject> {
    this.pulumiServers ??= await onLoopback(
      createServer(({ url = "" }, response) => {
        this.downloads.push(url);
        response.writeHead(404).end();
      }),
    );
    const env = { ...(await registrySettings()), ...pulumiServersAt(this.pulumiServers.url), ...own };
    const project = await PulumiProject.create({
      dir,
      env,
      passphrase: true,
      stream: Boolean(process.env.SHOW_PULUMI),
    });
    this.projects.push(project);
    rmSync(join(dir, "package.json"));
    await addHost(project, this.language);
    return project;
  }
}

const git = (cwd: string, ...args: string[]) => run("git", args, { cwd, env: { PATH: process.env.PATH } });

/** Runs `pin-plugin` in a project, on the machine's own Node, and returns what it printed. */
export async function pinPlugin({ dir, env }: Pick<PulumiProject, "dir" | "env">, from = CHECKOUT): Promise<string> {
  return (await run(machineNode(), [join(from, "dist/sdk/cli/index.js"), "pin-plugin"], { cwd: dir, env })).output;
}

let packed: Promise<Release> | undefined;

/** Pins the plugin from just the files that a release has. They are removed afterwards, since the plugin must not need them. */
export async function pinFromRelease(project: PulumiProject): Promise<string> {
  const { path: cwd, remove } = scratchFolder("unpacked");
  await run("tar", ["-xzf", (await (packed ??= release())).tarball], { cwd });
  symlinkSync(join(CHECKOUT, "node_modules"), join(cwd, "node_modules"));
  return pinPlugin(project, join(cwd, "package")).finally(remove);
}
