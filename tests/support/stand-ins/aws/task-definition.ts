import {
  DeregisterTaskDefinitionCommand,
  ECSClient,
  RegisterTaskDefinitionCommand,
  type RegisterTaskDefinitionRequest,
} from "@aws-sdk/client-ecs";
import { ecsTags, type ResourceType, type Tags } from "./resource-type";

type Inputs = Omit<RegisterTaskDefinitionRequest, "containerDefinitions" | "tags"> & {
  family: string;
  containerDefinitions: string;
  tags?: Tags;
  skipDestroy?: boolean;
};

export const taskDefinition: ResourceType<Inputs, { arn: string; arnWithoutRevision: string; revision?: number }> = {
  autoNamed: false,
  computed: ["arn", "arnWithoutRevision", "revision"],
  replacedBy: (input) => !["tags", "skipDestroy", "trackLatest"].includes(input),

  async create(aws, inputs) {
    const registered = await new ECSClient(aws.to("ecs")).send(
      new RegisterTaskDefinitionCommand({
        ...inputs,
        containerDefinitions: JSON.parse(inputs.containerDefinitions),
        tags: ecsTags(inputs.tags),
      }),
    );
    const { taskDefinitionArn, revision } = registered.taskDefinition!;
    const arn = taskDefinitionArn!;
    return { id: inputs.family, arn, arnWithoutRevision: arn.replace(/:\d+$/, ""), revision };
  },

  async delete(aws, { arn, skipDestroy }) {
    if (skipDestroy) return;
    await new ECSClient(aws.to("ecs")).send(new DeregisterTaskDefinitionCommand({ taskDefinition: arn }));
  },
};
