import { CloudWatchLogsClient, CreateLogGroupCommand, DeleteLogGroupCommand } from "@aws-sdk/client-cloudwatch-logs";
import type { ResourceType } from "./resource-type";

export const logGroup: ResourceType<{ name: string; tags?: Record<string, string> }, object> = {
  autoNamed: true,
  accepts: ["name"],
  computed: [],
  replacedBy: (input) => input === "name",

  async create(aws, { name, tags }) {
    await new CloudWatchLogsClient(aws.to("logs")).send(new CreateLogGroupCommand({ logGroupName: name, tags }));
    return { id: name };
  },

  delete: (aws, { name }) =>
    new CloudWatchLogsClient(aws.to("logs")).send(new DeleteLogGroupCommand({ logGroupName: name })),
};
