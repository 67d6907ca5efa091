import { DeleteTaskDefinitionsCommand, ECSClient, paginateListTaskDefinitions } from "@aws-sdk/client-ecs";
import { defineLifecycle } from "pulumi-aws-custom-resources/lifecycle";
import * as v from "valibot";

/**
 * Deletes the inactive revisions of a task definition family when the stack is destroyed.
 *
 * The AWS provider only deregisters a revision, and ECS then keeps it as INACTIVE. Take a task definition's `family` from
 * this resource, so that Pulumi deregisters the last revision before it deletes this resource.
 */
export const taskFamily = defineLifecycle({
  type: "TaskFamily",
  file: __filename,
  schema: v.object({ name: v.string() }),

  create: ({ name }) => ({ id: name, data: { name } }),

  async delete({ name }, { client }) {
    const ecs = client(ECSClient);
    const arns: string[] = [];
    for await (const page of paginateListTaskDefinitions({ client: ecs }, { familyPrefix: name, status: "INACTIVE" })) {
      arns.push(...(page.taskDefinitionArns ?? []).filter((arn) => arn.includes(`/${name}:`)));
    }
    while (arns.length > 0) {
      const { failures } = await ecs.send(new DeleteTaskDefinitionsCommand({ taskDefinitions: arns.splice(0, 10) }));
      if (failures?.[0]) throw new Error(`ECS did not delete ${failures[0].arn}: ${failures[0].reason}`);
    }
  },
});
