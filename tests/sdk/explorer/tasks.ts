// The explorer's task definitions, and what a task that ran in one of them stands for.
import { digest } from "../../../provider/primitives";
import type { LocalAws, TaskRun } from "../../support/local-aws";
import { tagOf, type Definition, type Program } from "./program";

const OTHER_STACK = "other-stack";

/** Registers a revision for the program's release, as Pulumi does for each change of the image, even in a rollback. */
export function registerDefinition(aws: LocalAws, program: Program): Definition {
  const { images, release } = program;
  const pin = images === "movingTag" ? `@sha256:${String(release).padStart(64, "0")}` : "";
  const arn = aws.ecs.addTaskDefinition(images === "families" ? `web-r${release}` : "web", {
    containerDefinitions: [{ name: "app", image: `shop:${tagOf(program)}${pin}` }],
  });
  return { name: arn.replace(/.*\//, ""), release };
}

export const familyOf = (definition: string) => definition.replace(/.*\//, "").replace(/:\d+$/, "");

/** Starts a task that looks like the program's onDelete in all but its `startedBy` and its group. */
export function dropInOtherStack(aws: LocalAws, { definition, tenant }: Program): void {
  const ids = ["resource", "change", "inputs", "attempt"].map((it) => digest(OTHER_STACK, it));
  const override = { name: "app", command: ["drop"], environment: [{ name: "TENANT", value: `t${tenant}` }] };
  aws.ecs.runTask(
    {
      ...{ cluster: "shop", taskDefinition: definition.name, overrides: { containerOverrides: [override] } },
      ...{ startedBy: ["custom-resources", ...ids, 0].join("/"), group: OTHER_STACK },
    },
    { account: aws.account, region: aws.region, principal: OTHER_STACK, needs: () => undefined },
  );
}

/** The tasks of the stack that is explored. */
export const tasksOf = (aws: LocalAws) =>
  aws.commands.tasks().filter((it) => it.placement.request.group !== OTHER_STACK);

export const isDrop = (task: TaskRun) => task.command[0] === "drop";
export const isMigration = (task: TaskRun) => task.command[0] === "migrate";
export const isRemembered = (task: TaskRun) => task.forgottenAt > Date.now();
export const tenantOf = (task: TaskRun) => Number(task.environment.TENANT!.slice(1));

/** Its variable, its image's tag and its image's digest all end in the release's number. */
export const releaseOf = (task: TaskRun) => Number(/\d+$/.exec(task.environment.RELEASE ?? task.container.image!)![0]);
