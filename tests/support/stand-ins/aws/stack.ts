import { setTimeout as sleep } from "node:timers/promises";
import {
  CloudFormationClient,
  CreateStackCommand,
  DeleteStackCommand,
  DescribeStackEventsCommand,
  DescribeStacksCommand,
  GetTemplateCommand,
  UpdateStackCommand,
  type Capability,
  type Stack,
} from "@aws-sdk/client-cloudformation";
import type { Connection } from "./connection";
import { HalfCreated, type ResourceType } from "./resource-type";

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
    const request = { ...requestOf(inputs), StackName: inputs.name, RoleARN: inputs.iamRoleArn };
    const { StackId: id = "" } = await client.send(new CreateStackCommand(request));
    try {
      await waitFor(client, id, "CREATE_COMPLETE");
      return await getStack(aws, id);
    } catch (error) {
      throw new HalfCreated(id, error as Error);
    }
  },

  async update(aws, inputs, changed) {
    const client = new CloudFormationClient(aws.to("cloudformation"));
    const RoleARN = changed.includes("iamRoleArn") ? (inputs.iamRoleArn ?? "") : undefined;
    try {
      await client.send(new UpdateStackCommand({ ...requestOf(inputs), StackName: inputs.id, RoleARN }));
      await waitFor(client, inputs.id, "UPDATE_COMPLETE");
    } catch (error) {
      if (!String(error).includes("No updates are to be performed")) throw error;
    }
    return { outputs: (await getStack(aws, inputs.id)).outputs };
  },

  async delete(aws, { id }) {
    const client = new CloudFormationClient(aws.to("cloudformation"));
    await client.send(new DeleteStackCommand({ StackName: id }));
    await waitFor(client, id, "DELETE_COMPLETE").catch((error: unknown) => {
      if (!String(error).includes(`${id} does not exist`)) throw error;
    });
  },
};

/** What the provider reads after each change, and for `getStack`. It fails if there is no such stack. */
export async function getStack(aws: Connection, StackName: string) {
  const client = new CloudFormationClient(aws.to("cloudformation"));
  const { Stacks: [found] = [] } = await client.send(new DescribeStacksCommand({ StackName }));
  if (!found || found.StackStatus === "DELETE_COMPLETE") throw new Error("no matching CloudFormation Stack found");
  await client.send(new GetTemplateCommand({ StackName }));
  return { id: found.StackId!, outputs: outputsOf(found) };
}

function requestOf({ templateBody, templateUrl, parameters = {}, capabilities, tags }: Inputs) {
  return {
    TemplateBody: templateBody,
    TemplateURL: templateUrl,
    Parameters: Object.entries(parameters).map(([ParameterKey, ParameterValue]) => ({ ParameterKey, ParameterValue })),
    Capabilities: capabilities,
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
