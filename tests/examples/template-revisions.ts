import { ECS } from "@aws-sdk/client-ecs";
import type { LambdaWorld } from "../provider/lambda/lambda-world";

/**
 * ministack registers a template's task definitions in its own ECS, but the functions call ours. So ours gets revisions
 * with the same ARNs, and `imagesRun` reads from ministack what the template has put in them.
 */
export function addPlaceholderRevisions({ aws }: LambdaWorld, count: number, executionRoleArn: string): void {
  for (let revision = 1; revision <= count; revision++) {
    const containerDefinitions = [{ name: "web" }];
    aws.ecs.addTaskDefinition("shop-web", { networkMode: "awsvpc", executionRoleArn, containerDefinitions });
  }
}

/** For each task that has started, the image in the template's revision of its task definition. */
export function imagesRun({ aws, ministack }: LambdaWorld): Promise<(string | undefined)[]> {
  const ecs = new ECS(ministack.clientConfig);
  return Promise.all(
    aws.commands.started().map(async ({ placement }) => {
      const { taskDefinition } = await ecs.describeTaskDefinition({ taskDefinition: placement.request.taskDefinition });
      return taskDefinition?.containerDefinitions?.[0]?.image;
    }),
  );
}
