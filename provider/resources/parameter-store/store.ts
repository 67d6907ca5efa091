// The calls that the `dict` command makes. This file is not bundled into any Lambda function.
import {
  DeleteParametersCommand,
  GetParametersCommand,
  ListTagsForResourceCommand,
  paginateGetParameterHistory,
  paginateGetParametersByPath,
  PutParameterCommand,
  SSMClient,
  type ParameterHistory,
  type PutParameterRequest,
} from "@aws-sdk/client-ssm";
import { isRefusal, isTransient, mayHaveHappened, type AwsError, type Clients } from "../../aws";
import type { Clock } from "../../primitives";
import { NAMES_PER_CALL } from "./names";

/** The settings that an overwrite must send again, or it may lose them. Tags and parameter policies are kept anyway. */
export type Settings = Pick<
  PutParameterRequest,
  "Type" | "KeyId" | "Tier" | "Description" | "AllowedPattern" | "DataType"
>;

export type Tags = NonNullable<PutParameterRequest["Tags"]>;

export interface ParameterVersion {
  name: string;
  version: number;
  value: string;
  isSecure: boolean;
  /** By AWS's clock, in milliseconds. */
  writtenAt: number;
  /** Who wrote the version. Only GetParameterHistory returns it. */
  user?: string;
  /** Only GetParameterHistory returns all of the settings. */
  settings: Settings;
}

export type PutOutcome =
  | { kind: "written"; version: number }
  /** Nothing was written, since the parameter exists or the deadline had passed. */
  | { kind: "exists" | "late" }
  /** After "busy" nothing was written, and another try may work. After "unknown" the write may yet take effect. */
  | { kind: "busy" | "unknown"; cause: unknown };

/** For how long after its deadline a write may still be on its way out, or wait for its reply. */
const REPLY_GRACE_MS = 3000;

class DeadlinePassedError extends Error {}

function versionOf(reply: ParameterHistory): ParameterVersion {
  const { Name = "", Version = 0, Value = "", Type, KeyId, Tier, Description, AllowedPattern, DataType } = reply;
  return {
    name: Name,
    version: Version,
    value: Value,
    isSecure: Type === "SecureString",
    writtenAt: reply.LastModifiedDate?.getTime() ?? 0,
    user: reply.LastModifiedUser,
    settings: { Type, KeyId, Tier, Description, AllowedPattern, DataType },
  };
}

function outcomeOf(cause: AwsError & { $metadata?: { clockSkewCorrected?: boolean } }): PutOutcome {
  if (cause instanceof DeadlinePassedError) return { kind: "late" };
  if (cause.name === "ParameterAlreadyExists") return { kind: "exists" };
  if (mayHaveHappened(cause)) return { kind: "unknown", cause };
  if (cause.name === "TooManyUpdates" || cause.$metadata?.clockSkewCorrected || isTransient(cause)) {
    return { kind: "busy", cause };
  }
  if (isRefusal(cause) || !cause.$action) throw cause;
  return { kind: "unknown", cause };
}

export class ParameterStore {
  readonly region: string;
  private readonly client: SSMClient;
  private readonly clientWithoutRetries: SSMClient;

  constructor(
    clients: Clients,
    private readonly clock: Clock,
  ) {
    this.region = clients.region;
    this.client = clients.client(SSMClient);
    this.clientWithoutRetries = clients.client(SSMClient, { retryStrategy: undefined, maxAttempts: 1 });
  }

  /** Reads up to ten names, and returns the parameters that exist. */
  async get(Names: string[], WithDecryption = true): Promise<ParameterVersion[]> {
    const { Parameters = [] } = await this.client.send(new GetParametersCommand({ Names, WithDecryption }));
    return Parameters.map(versionOf);
  }

  /** The versions that AWS still keeps, oldest first. The list is empty if the parameter does not exist. */
  async history(Name: string, WithDecryption = false): Promise<ParameterVersion[]> {
    const versions: ParameterVersion[] = [];
    try {
      for await (const page of paginateGetParameterHistory({ client: this.client }, { Name, WithDecryption })) {
        versions.push(...(page.Parameters ?? []).map(versionOf));
      }
    } catch (error) {
      if ((error as Error).name === "ParameterNotFound") return [];
      throw error;
    }
    return versions.sort((a, b) => a.version - b.version);
  }

  /** A parameter's tags, without those that only AWS may set. */
  async tagsOf(ResourceId: string): Promise<Tags> {
    const command = new ListTagsForResourceCommand({ ResourceType: "Parameter", ResourceId });
    const { TagList = [] } = await this.client.send(command);
    return TagList.filter(({ Key }) => !Key?.startsWith("aws:"));
  }

  async listNamesBelow(Path: string): Promise<string[]> {
    const names: string[] = [];
    for await (const page of paginateGetParametersByPath({ client: this.client }, { Path })) {
      names.push(...(page.Parameters ?? []).map(({ Name = "" }) => Name));
    }
    return names;
  }

  async delete(names: string[]): Promise<void> {
    for (let start = 0; start < names.length; start += NAMES_PER_CALL) {
      await this.client.send(new DeleteParametersCommand({ Names: names.slice(start, start + NAMES_PER_CALL) }));
    }
  }

  /** Makes one attempt, and none after `deadline`. It throws only when AWS has certainly written nothing. */
  async put(request: PutParameterRequest, deadline: number): Promise<PutOutcome> {
    const command = new PutParameterCommand(request);
    // The deadline is checked just before the request is sent, since fetching credentials can take any amount of time.
    command.middlewareStack.add(
      (next) => (args) => (this.clock.now() > deadline ? Promise.reject(new DeadlinePassedError()) : next(args)),
      { step: "deserialize", priority: "low" },
    );
    const abortSignal = AbortSignal.timeout(Math.ceil(Math.max(0, deadline - this.clock.now())) + REPLY_GRACE_MS);
    return this.clientWithoutRetries
      .send(command, { abortSignal })
      .then(({ Version = 0 }): PutOutcome => ({ kind: "written", version: Version }), outcomeOf);
  }
}
