import type { LocalAws } from "../local-aws";
import type { TaskRun } from "../local-aws/ecs/task-run";

export const PASSWORD = "correct-horse-battery-staple";

/** The release whose migration fails. */
export const BROKEN_TAG = "1.5.0";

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
  aws.commands.bind("python manage.py migrate", (task) => {
    const release = releaseOf(task);
    task.log(`Migrating the database to ${release}`);
    task.wait(stepMs);
    if (release === BROKEN_TAG) {
      task.log('IntegrityError: column "currency" of "orders" contains null values');
      return { exitCode: 1, startupMs: stepMs };
    }
    task.log("Applied all migrations");
    task.wait(stepMs);
    return { startupMs: stepMs };
  });
}
