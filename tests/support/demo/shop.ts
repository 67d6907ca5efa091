import { randomBytes } from "node:crypto";
import type { LocalAws } from "../local-aws";
import type { Behaviour, Ending } from "../local-aws/ecs/behaviour";
import type { TaskRun } from "../local-aws/ecs/task-run";

export const PASSWORD = "correct-horse-battery-staple";

/** The release whose migration fails. */
export const BROKEN_TAG = "1.5.0";
/** The release that migrates, and then fails its smoke test. */
const UNHEALTHY_TAG = "1.6.0";
/** The release whose migration leaves a reader the time to interrupt it. */
const SLOW_TAG = "1.7.0";
/** The tenant whose first migration fails. */
const LOCKED_TENANT = "globex";

/** What CI does when it has built an image. */
export function pushTag(aws: LocalAws, tag: string): void {
  aws.ssm.put("/containers/dev/shop/app", JSON.stringify({ "shop/web": tag, "shop/worker": "2.0.1" }));
}

/** The tag of the image that a task runs. The programs of the stored states name their release in a variable. */
export function releaseOf({ environment, container }: TaskRun): string | undefined {
  return environment.RELEASE ?? container.image?.split(":").at(-1);
}

/** Gives an account what the main example's dev stack expects to find there. */
export function openShop(aws: LocalAws, { stepMs = 0 } = {}): void {
  pushTag(aws, "1.4.2");
  aws.ssm.put("/containers/dev/generic/proxy", '{"proxy": "1.27.0"}');
  aws.ssm.put("/shop/dev/database-password", PASSWORD, { type: "SecureString" });
  aws.ecs.addCluster("shop-dev");
  aws.ecs.addTaskDefinition("shop-dev-web", { networkMode: "awsvpc" });
  bindCommands(aws, stepMs);
}

/** What the commands in the shop's image do. The tutorial and the guides run them. */
function bindCommands(aws: LocalAws, stepMs: number): void {
  const bind = (command: string, behaviour: Behaviour) =>
    aws.commands.bind(`python manage.py ${command}`, (task) => ({ startupMs: stepMs, ...behaviour(task) }));
  let isTenantLocked = true;

  bind("migrate", (task) => {
    const [release, tenant] = [releaseOf(task), task.environment.TENANT];
    task.log(`Migrating the database${tenant ? ` of ${tenant}` : ""} to ${release}`);
    task.wait(release === SLOW_TAG ? 30_000 : stepMs);
    if (release === BROKEN_TAG) return fail(task, 'IntegrityError: column "currency" of "orders" contains null values');
    if (tenant === LOCKED_TENANT && isTenantLocked) {
      isTenantLocked = false;
      return fail(task, "OperationalError: canceling statement due to lock timeout");
    }
    task.log("Applied all migrations");
    task.wait(stepMs);
    return {};
  });

  bind("smoke_test", (task) => {
    if (releaseOf(task) === UNHEALTHY_TAG) return fail(task, "ERROR: GET /checkout answered 500");
    task.log("GET /checkout answered 200");
    return {};
  });

  bind("create_database", (task) => task.log(`Created the database ${task.environment.DATABASE_NAME}`));
  bind("drop_database", (task) => task.log(`Dropped the database ${task.environment.DATABASE_NAME}`));

  bind("build_index", (task) => {
    const index = `products-${randomBytes(3).toString("hex")}`;
    aws.ssm.put(task.environment.RESULT_PARAMETER!, JSON.stringify({ index }));
    task.log(`Built the index ${index}`);
  });
}

function fail(task: TaskRun, line: string): Ending {
  task.log(line);
  return { exitCode: 1 };
}
