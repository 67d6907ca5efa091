import {
  CreateServiceCommand,
  DeleteServiceCommand,
  ECSClient,
  UpdateServiceCommand,
  type LaunchType,
} from "@aws-sdk/client-ecs";
import { ecsTags, type ResourceType, type Tags } from "./resource-type";

type Inputs = {
  name: string;
  cluster?: string;
  taskDefinition?: string;
  desiredCount?: number;
  launchType?: LaunchType;
  tags?: Tags;
  networkConfiguration?: { subnets: string[]; securityGroups?: string[]; assignPublicIp?: boolean };
};

export const service: ResourceType<Inputs, { arn: string }> = {
  autoNamed: true,
  computed: ["arn"],
  replacedBy: (input) => ["name", "cluster", "launchType"].includes(input),

  async create(aws, inputs) {
    const created = await new ECSClient(aws.to("ecs")).send(
      new CreateServiceCommand({
        ...settingsOf(inputs),
        serviceName: inputs.name,
        launchType: inputs.launchType,
        tags: ecsTags(inputs.tags),
      }),
    );
    const arn = created.service!.serviceArn!;
    return { id: arn, arn };
  },

  async update(aws, inputs) {
    await new ECSClient(aws.to("ecs")).send(new UpdateServiceCommand({ ...settingsOf(inputs), service: inputs.name }));
    return {};
  },

  delete: (aws, { cluster, name }) =>
    new ECSClient(aws.to("ecs")).send(new DeleteServiceCommand({ cluster, service: name, force: true })),
};

function settingsOf({ cluster, taskDefinition, desiredCount = 0, networkConfiguration: network }: Inputs) {
  const assignPublicIp = network?.assignPublicIp ? ("ENABLED" as const) : ("DISABLED" as const);
  const networkConfiguration = network && { awsvpcConfiguration: { ...network, assignPublicIp } };
  return { cluster, taskDefinition, desiredCount, networkConfiguration };
}
