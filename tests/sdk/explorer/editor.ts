// Makes the edits between two commands, and keeps the program's files up to date.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import type { LocalAws } from "../../support/local-aws";
import type { PulumiProject } from "../../support/project";
import { urnsOf } from "./command-line";
import type { Mishaps } from "./mishaps";
import { edited, filesOf, FIRST_PROGRAM, type Program } from "./program";
import type { StackState } from "./stack-state";
import type { Edit } from "./steps";
import { dropInOtherStack, registerDefinition } from "./tasks";
import type { World } from "./world";

export const needsAliases = (edit: Edit) => ["alias", "stateRename", "language"].includes(edit);

export class Editor {
  program = FIRST_PROGRAM;
  /** The access key in the stack's config, or in the shell while that has none. */
  key = "test";
  /** The endings that the names had before `pulumi state rename`, and that children may still have. */
  renamedInState: number[] = [];

  constructor(
    private readonly aws: LocalAws,
    private readonly project: PulumiProject,
    private readonly state: StackState,
    private readonly mishaps: Mishaps,
    private readonly world: World,
  ) {}

  /** Returns false for an edit that cannot be made now. */
  async make(edit: Edit): Promise<boolean> {
    const { aws, program, state } = this;
    // Pulumi 3.277 corrupts its state when it applies an alias while a delete is pending.
    if (needsAliases(edit) && state.resources().some((it) => it.delete)) return false;
    // A limit in docs/workflows.md: after these renames, a new run does not wait for a killed deployment's task.
    const isFirstRun = /^(alias|stateRename)$/.test(edit) && !state.jobs().some(({ kind }) => kind === "task");
    if (isFirstRun || ["rename", "forget", "restore"].includes(edit)) await this.mishaps.endTasks();

    if (edit === "restore") return this.world.restore(program.tenant, program.release - 1);
    if (edit === "stateRename" && !(await this.renameInState())) return false;
    if (edit === "rename") this.renamedInState = [];
    if (edit === "forget") for (const task of aws.commands.tasks()) task.forget();
    if (edit === "sibling") dropInOtherStack(aws, program);
    if (edit === "credentials") this.rotateKeys();
    this.program = edited(program, edit);
    return true;
  }

  /** Gives the program a task definition with its release's image. */
  updateDefinition(): void {
    const { program } = this;
    if (program.images === "same" || program.definition.release === program.release) return;
    this.program = { ...program, definition: registerDefinition(this.aws, program) };
  }

  write(program: Program = this.program): void {
    this.program = program;
    for (const [file, text] of Object.entries(filesOf(program))) this.project.write(file, text);
  }

  private rotateKeys(): void {
    const { aws, project } = this;
    aws.sts.expireKey(this.key);
    aws.sts.addKey((this.key += "2"));
    const settings = parse(readFileSync(join(project.dir, "Pulumi.dev.yaml"), "utf8"));
    const config = { "aws:accessKey": this.key, "aws:secretKey": "test" };
    project.write("Pulumi.dev.yaml", stringify({ ...settings, config }));
  }

  /** Returns false where the state does not have both under the names that the program gives them. */
  private async renameInState(): Promise<boolean> {
    const { program, state } = this;
    const urns = ["task", "call"].flatMap((it) => urnsOf(it, program));
    if (!urns.every((urn) => state.resources().filter((it) => it.urn === urn).length === 1)) return false;
    for (const urn of urns) {
      const name = urn.replace(/.*::(\D+)\d+$/, `$1${program.version + 1}`);
      await this.project.succeeds("state", "rename", urn, name, "--yes");
    }
    this.renamedInState.push(program.version, ...program.aliases);
    return true;
  }
}
