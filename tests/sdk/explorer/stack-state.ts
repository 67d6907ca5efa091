// Reads the stack from the backend's files, since `pulumi stack export` and `pulumi cancel` would each cost a command.
import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Deployment, PulumiProject, ResourceState } from "../../support/project";
import { familyOf } from "./tasks";

type Resource = ResourceState & {
  custom?: boolean;
  delete?: boolean;
  pendingReplacement?: boolean;

  modified: string;
};

/** The job of the task or of the call. */
export interface StoredJob {
  kind: "task" | "call";
  name: string;
  tenant: number;
  family?: string;
  /** When Pulumi last created or changed it. */
  modifiedAt: number;
  /** The program has it, and it has not been replaced. */
  stays: boolean;
  /** It is stored although its create has failed. */
  hasFailed: boolean;
}

export class StackState {
  private readonly backend: string;

  constructor(
    project: PulumiProject,
    /** What the names end in that the program has, or reaches by an alias. */
    private readonly versions: () => number[],
  ) {
    this.backend = join(fileURLToPath(project.env.PULUMI_BACKEND_URL!), ".pulumi");
  }

  read(): Partial<Deployment> {
    return JSON.parse(readFileSync(join(this.backend, "stacks/test/dev.json"), "utf8")).checkpoint.latest ?? {};
  }

  unlock(): void {
    rmSync(join(this.backend, "locks"), { recursive: true, force: true });
  }

  resources(): Resource[] {
    return (this.read().resources ?? []) as Resource[];
  }

  has(urn: string): boolean {
    return this.resources().some((it) => it.urn === urn && !it.delete);
  }

  /** The URNs of what the program no longer has. */
  removed(): string[] {
    const urns = this.resources().flatMap(({ type, urn }) => (type.startsWith("pulumi:") ? [] : [urn]));
    return [...new Set(urns)].filter((urn) => this.isRemoved(urn));
  }

  jobs(): StoredJob[] {
    return this.resources().flatMap((it): StoredJob[] => {
      const { onDelete, taskDefinition, result } = { ...it.inputs, ...it.outputs };
      if (!it.custom || !/:(ECSRunTask|AwsCustomResource)$/.test(it.type) || !onDelete) return [];
      if (it.pendingReplacement) return [];
      return [
        {
          kind: it.type.endsWith("ECSRunTask") ? "task" : "call",
          name: it.urn.replace(/.*::/, ""),
          tenant: Number(/\bt(\d+)/.exec(JSON.stringify(onDelete))![1]),
          family: typeof taskDefinition === "string" ? familyOf(taskDefinition) : undefined,
          modifiedAt: Date.parse(it.modified),
          stays: !it.delete && !this.isRemoved(it.urn),
          hasFailed: result === undefined,
        },
      ];
    });
  }

  private isRemoved(urn: string): boolean {
    const version = /::[^:\d]+(\d+)[^:]*$/.exec(urn)?.[1];
    return version !== undefined && !this.versions().includes(Number(version));
  }
}
