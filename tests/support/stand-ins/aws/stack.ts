import { setTimeout as sleep } from "node:timers/promises";
import {
  CloudFormationClient,
  CreateStackCommand,
  DeleteStackCommand,
  DescribeStackEventsCommand,
  DescribeStacksCommand,
  UpdateStackCommand,
  type Capability,
  type Stack,
} from "@aws-sdk/client-cloudformation";
import type { ResourceType } from "./resource-type";

type Inputs = {
  name: string;
  templateBody?: string;
  templateUrl?: string;
  parameters?: Record<string, string>;
  capabilities?: Capability[];
  tags?: Record<string, string>;
  iamRoleArn?: string;
};

const POLL_MILLISECONDS = 100;

export const stack: ResourceType<Inputs, { outputs: Record<string, string> }> = {
  autoNamed: true,
  computed: ["outputs"],
  recomputed: () => ["outputs"],
  replacedBy: (input) => input === "name",

  async create(aws, inputs) {
    const client = new CloudFormationClient(aws.to("cloudformation"));
    const { StackId } = await client.send(new CreateStackCommand(requestOf(inputs)));
    return { id: StackId!, outputs: outputsOf(await waitFor(client, inputs.name, "CREATE_COMPLETE")) };
  },

  async update(aws, inputs) {
    const client = new CloudFormationClient(aws.to("cloudformation"));
    try {
      await client.send(new UpdateStackCommand(requestOf(inputs)));
    } catch (error) {
      if (!String(error).includes("No updates are to be performed")) throw error;
      return {};
    }
    return { outputs: outputsOf(await waitFor(client, inputs.name, "UPDATE_COMPLETE")) };
  },

  async delete(aws, { name }) {
    const client = new CloudFormationClient(aws.to("cloudformation"));
    await client.send(new DeleteStackCommand({ StackName: name }));
    await waitFor(client, name, "DELETE_COMPLETE").catch((error: unknown) => {
      if (!String(error).includes(`${name} does not exist`)) throw error;
    });
  },
};

function requestOf({ name, templateBody, templateUrl, parameters = {}, capabilities, tags, iamRoleArn }: Inputs) {
  return {
    StackName: name,
    TemplateBody: templateBody,
    TemplateURL: templateUrl,
    Parameters: Object.entries(parameters).map(([ParameterKey, ParameterValue]) => ({ ParameterKey, ParameterValue })),
    Capabilities: capabilities,
    RoleARN: iamRoleArn,
    Tags: tags && Object.entries(tags).map(([Key, Value]) => ({ Key, Value })),
  };
}

function outputsOf({ Outputs = [] }: Stack): Record<string, string> {
  return Object.fromEntries(Outputs.map(({ OutputKey, OutputValue }) => [OutputKey, OutputValue ?? ""]));
}

async function waitFor(client: CloudFormationClient, name: string, wanted: string): Promise<Stack> {
  for (;;) {
    const { Stacks: [found] = [] } = await client.send(new DescribeStacksCommand({ StackName: name }));
    if (!found) throw new Error(`Stack ${name} does not exist`);
    if (found.StackStatus === wanted) return found;
    if (!found.StackStatus?.endsWith("_IN_PROGRESS")) {
      const { StackEvents = [] } = await client.send(new DescribeStackEventsCommand({ StackName: name }));
      const reasons = StackEvents.filter((event) => event.ResourceStatus?.endsWith("_FAILED")).map(
        (event) => `${event.LogicalResourceId}: ${event.ResourceStatusReason}`,
      );
      throw new Error([`Stack ${name} ended in ${found.StackStatus}`, ...reasons].join("\n"));
    }
    await sleep(POLL_MILLISECONDS);
  }
}
