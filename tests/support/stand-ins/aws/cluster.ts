import { CreateClusterCommand, DeleteClusterCommand, ECSClient } from "@aws-sdk/client-ecs";
import { ecsTags, type ResourceType, type Tags } from "./resource-type";

export const cluster: ResourceType<{ name: string; tags?: Tags }, { arn: string }> = {
  autoNamed: true,
  computed: ["arn"],
  replacedBy: (input) => input === "name",

  async create(aws, { name, tags }) {
    const created = await new ECSClient(aws.to("ecs")).send(
      new CreateClusterCommand({ clusterName: name, tags: ecsTags(tags) }),
    );
    const arn = created.cluster!.clusterArn!;
    return { id: arn, arn };
  },

  delete: (aws, { arn }) => new ECSClient(aws.to("ecs")).send(new DeleteClusterCommand({ cluster: arn })),
};
