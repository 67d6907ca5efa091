import { CreateClusterCommand, DeleteClusterCommand, ECSClient } from "@aws-sdk/client-ecs";
import type { ResourceType } from "./resource-type";

export const cluster: ResourceType<{ name: string }, { arn: string }> = {
  autoNamed: true,
  computed: ["arn"],
  replacedBy: (input) => input === "name",

  async create(aws, { name }) {
    const created = await new ECSClient(aws.to("ecs")).send(new CreateClusterCommand({ clusterName: name }));
    const arn = created.cluster!.clusterArn!;
    return { id: arn, arn };
  },

  delete: (aws, { arn }) => new ECSClient(aws.to("ecs")).send(new DeleteClusterCommand({ cluster: arn })),
};
