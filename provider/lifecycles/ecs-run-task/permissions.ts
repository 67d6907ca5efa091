import type { Permission } from "../../lifecycle/lifecycle";
import type { Definition } from "./definition";
import type { Properties } from "./properties";
import { shortName } from "./tasks";

const PASS_TO_ECS = { StringEquals: { "iam:PassedToService": "ecs-tasks.amazonaws.com" } };

/** What running this one definition in this one cluster needs. */
export function permissionsOf(properties: Properties, { arn, roles, logs }: Definition): Permission[] {
  const [, partition = "", , region = "", account = ""] = arn.split(":");
  const ecs = `arn:${partition}:ecs:${region}:${account}`;
  const cluster = shortName(properties.cluster);
  const conditions = { ArnEquals: { "ecs:cluster": `${ecs}:cluster/${cluster}` } };
  const tagged = Object.keys(properties.tags).length > 0 || properties.propagateTags === "TASK_DEFINITION";
  const roleArns = roles.map((role) =>
    role.startsWith("arn:") ? role : `arn:${partition}:iam::${account}:role/${role}`,
  );
  const streams =
    logs && properties.logs ? [`arn:${partition}:logs:${logs.region}:${account}:log-group:${logs.group}:*`] : [];
  return [
    { actions: ["ecs:DescribeTaskDefinition"] },
    { actions: ["ecs:RunTask"], resources: [arn], conditions },
    { actions: ["ecs:ListTasks"], conditions },
    {
      actions: ["ecs:DescribeTasks", "ecs:StopTask", ...(tagged ? ["ecs:TagResource"] : [])],
      resources: [`${ecs}:task/${cluster}/*`],
    },
    { actions: ["iam:PassRole"], resources: [...new Set(roleArns)], conditions: PASS_TO_ECS },
    { actions: ["logs:GetLogEvents"], resources: streams },
  ].filter(({ resources }) => resources?.length !== 0);
}
