import type { Permission } from "../../lifecycle";
import { TASK_ACTIONS } from "./actions";
import type { Definition } from "./definition";
import type { Properties } from "./properties";
import { shortName } from "./task-state";

/** Unless it is given a family, awsx makes one for each image, from its name and eight digits of a hash. */
const patternOf = (family: string) => family.replace(/(?<=-)[0-9a-f]{8}$/, "????????");

/**
 * The IAM permissions to run this family in this cluster. They cover every revision, so that a new revision does not
 * have to wait for IAM to apply a changed policy.
 */
export function permissionsOf(properties: Properties, definition: Definition): Permission[] {
  const { arn, family, roles, dependencyLogs = [] } = definition;
  const { volumeConfigurations = [] } = properties;
  const [, partition = "", , region = "", account = ""] = arn.split(":");
  const ecs = `arn:${partition}:ecs:${region}:${account}`;
  const cluster = shortName(properties.cluster);
  const conditions = { ArnEquals: { "ecs:cluster": `${ecs}:cluster/${cluster}` } };
  const roleArnOf = (role: string) =>
    role.startsWith("arn:") ? role : `arn:${partition}:iam::${account}:role/${role}`;
  const passRolePermission = (passed: string[], service: string) => ({
    actions: ["iam:PassRole"],
    resources: [...new Set(passed.map(roleArnOf))],
    conditions: { StringEquals: { "iam:PassedToService": service } },
  });
  const volumeRoles = volumeConfigurations.map((it) => it.managedEBSVolume.roleArn);
  const streams = [definition, ...dependencyLogs].flatMap(({ logs }) =>
    logs && properties.logs ? [`arn:${partition}:logs:${logs.region}:${account}:log-group:${logs.group}:*`] : [],
  );
  return [
    { actions: TASK_ACTIONS.readDefinition },
    { actions: TASK_ACTIONS.start, resources: [`${ecs}:task-definition/${patternOf(family)}:*`], conditions },
    { actions: TASK_ACTIONS.list, conditions },
    { actions: [...TASK_ACTIONS.watch, ...TASK_ACTIONS.tag], resources: [`${ecs}:task/${cluster}/*`] },
    passRolePermission(roles, "ecs-tasks.amazonaws.com"),
    passRolePermission(volumeRoles, "ecs.amazonaws.com"),
    { actions: TASK_ACTIONS.readLog, resources: [...new Set(streams)] },
  ].filter(({ resources }) => resources?.length !== 0);
}
