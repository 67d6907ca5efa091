import type { Task } from "@aws-sdk/client-ecs";

/** The last part of the ARN of a task, a cluster or a task definition. */
export const shortName = (arn: string): string => arn.slice(arn.lastIndexOf("/") + 1);

export const familyOf = (taskDefinition: string): string => shortName(taskDefinition).replace(/:.*/, "");

export const isSameTask = ({ taskArn = "" }: Task, arn: string): boolean => shortName(taskArn) === shortName(arn);

export function consoleLink(taskArn: string, cluster: string, region: string): string {
  const hosts: Record<string, string> = { "aws-cn": "amazonaws.cn", "aws-us-gov": "amazonaws-us-gov.com" };
  const host = hosts[taskArn.split(":")[1] ?? ""] ?? "aws.amazon.com";
  return `https://console.${host}/ecs/v2/clusters/${shortName(cluster)}/tasks/${shortName(taskArn)}?region=${region}`;
}
