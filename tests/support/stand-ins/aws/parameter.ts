import {
  DeleteParameterCommand,
  GetParameterCommand,
  ParameterNotFound,
  PutParameterCommand,
  SSMClient,
  type ParameterTier,
  type ParameterType,
} from "@aws-sdk/client-ssm";
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import type { Connection } from "./connection";
import type { ResourceType, Tags } from "./resource-type";

type Inputs = {
  name: string;
  type: ParameterType;
  value?: string;
  insecureValue?: string;
  description?: string;
  dataType?: string;
  keyId?: string;
  tier?: ParameterTier;
  overwrite?: boolean;
  tags?: Tags;
};

const makesVersion = (changed: string[]) => changed.some((input) => input !== "tags" && input !== "overwrite");

export const parameter: ResourceType<Inputs, { arn: string; version?: number }> = {
  autoNamed: true,
  computed: ["arn", "version"],
  // Whatever else makes a new version, the preview shows the old one.
  recomputed: (changed) =>
    changed.includes("value") ? ["version"] : changed.includes("insecureValue") ? ["value"] : [],
  replacedBy: (input) => input === "name",

  async create(aws, inputs) {
    // Not read back for its ARN: tests count the reads, and make them lag.
    const { Account } = await new STSClient(aws.to("sts")).send(new GetCallerIdentityCommand());
    const arn = `arn:aws:ssm:${aws.region}:${Account}:parameter/${inputs.name.replace(/^\//, "")}`;
    return { id: inputs.name, arn, version: await put(aws, inputs, inputs.overwrite) };
  },

  async drift(aws, { name, insecureValue }) {
    const request = new GetParameterCommand({ Name: name, WithDecryption: true });
    const { Parameter } = await new SSMClient(aws.to("ssm")).send(request);
    return { [insecureValue === undefined ? "value" : "insecureValue"]: Parameter?.Value };
  },

  async update(aws, inputs, changed) {
    return makesVersion(changed) ? { version: await put(aws, inputs, true) } : {};
  },

  async delete(aws, { name }) {
    await new SSMClient(aws.to("ssm")).send(new DeleteParameterCommand({ Name: name })).catch((error: unknown) => {
      if (!(error instanceof ParameterNotFound)) throw error;
    });
  },
};

async function put(aws: Connection, inputs: Inputs, overwrite?: boolean): Promise<number | undefined> {
  const { Version } = await new SSMClient(aws.to("ssm")).send(
    new PutParameterCommand({
      Name: inputs.name,
      Type: inputs.type,
      Value: inputs.value ?? inputs.insecureValue,
      Description: inputs.description,
      DataType: inputs.dataType,
      KeyId: inputs.keyId,
      Tier: inputs.tier,
      Overwrite: overwrite,
      Tags: inputs.tags && !overwrite ? Object.entries(inputs.tags).map(([Key, Value]) => ({ Key, Value })) : undefined,
    }),
  );
  return Version;
}
