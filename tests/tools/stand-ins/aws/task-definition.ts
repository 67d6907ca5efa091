import {
  DeregisterTaskDefinitionCommand,
  ECSClient,
  RegisterTaskDefinitionCommand,
  type RegisterTaskDefinitionRequest,
} from "@aws-sdk/client-ecs";
import type { ResourceType } from "./resource-type";

type Inputs = Omit<RegisterTaskDefinitionRequest, "containerDefinitions" | "tags"> & {
  family: string;
  containerDefinitions: string;
  tags?: Record<string, string>;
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
        tags: inputs.tags && Object.entries(inputs.tags).map(([key, value]) => ({ key, value })),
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
