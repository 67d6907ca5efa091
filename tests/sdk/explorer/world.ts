// What really exists: each tenant's database and note. It follows from what reached AWS, whatever Pulumi has stored.
import type { LocalAws, TaskRun } from "../../support/local-aws";
import { isDrop, isMigration, releaseOf, tasksOf, tenantOf } from "./tasks";

interface SchemaChange {
  tenant: number;
  time: number;
  apply: (level: number) => number;
}

/** A drop counts from its start, and a migration from its end. A task that fails changes no level. */
function changeBy(task: TaskRun): SchemaChange {
  const tenant = tenantOf(task);
  if (isDrop(task)) return { tenant, time: task.startedAt!, apply: () => 0 };
  return { tenant, time: task.endedAt!, apply: (level) => Math.max(level, releaseOf(task)) };
}

export class World {
  private readonly changesByHand: SchemaChange[] = [];

  constructor(private readonly aws: LocalAws) {}

  tasks(tenant: number): TaskRun[] {
    return tasksOf(this.aws).filter((it) => tenantOf(it) === tenant);
  }

  /** The latest release that a database holds, which includes all earlier ones. It is 0 without a database. */
  level(tenant: number, time = Infinity): number {
    const succeeded = this.tasks(tenant).filter((it) => it.succeeded);
    return [...succeeded.map(changeBy), ...this.changesByHand]
      .filter((it) => it.tenant === tenant && it.time <= time)
      .sort((a, b) => a.time - b.time)
      .reduce((level, { apply }) => apply(level), 0);
  }

  /** A user who skips a migration has made its changes in another way. */
  migrateByHand(tenant: number, release: number): void {
    this.changesByHand.push({ tenant, time: Date.now(), apply: (level) => Math.max(level, release) });
  }

  /** Returns false if the database is not past that release. */
  restore(tenant: number, release: number): boolean {
    if (release < 1 || this.level(tenant) <= release) return false;
    this.changesByHand.push({ tenant, time: Date.now(), apply: () => release });
    return true;
  }

  /** Whether a migration has made something that no drop has removed. One that failed may have, too. */
  hasRemains(tenant: number): boolean {
    const last = this.tasks(tenant).findLast((it) => isMigration(it) || it.succeeded);
    return last !== undefined && isMigration(last);
  }

  note(tenant: number): string | undefined {
    return this.parameter(`/notes/t${tenant}`);
  }

  parameter(name: string): string | undefined {
    return this.aws.ssm.find(name)?.versions.at(-1)?.value;
  }
}
