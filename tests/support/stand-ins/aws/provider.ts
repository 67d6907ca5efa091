import { randomBytes } from "node:crypto";
import { isDeepStrictEqual } from "node:util";
import { cluster } from "./cluster";
import { Connection, type ProviderConfig } from "./connection";
import { logGroup } from "./log-group";
import { parameter } from "./parameter";
import type { Properties, ResourceType, Tags } from "./resource-type";
import { service } from "./service";
import { stack } from "./stack";
import {
  gateway,
  role,
  rolePolicyAttachment,
  route,
  routeTable,
  routeTableAssociation,
  securityGroup,
  subnet,
  vpc,
} from "./state-only";
import { taskDefinition } from "./task-definition";

const TYPES: Record<string, ResourceType> = {
  "aws:cloudformation/stack:Stack": stack,
  "aws:ssm/parameter:Parameter": parameter,
  "aws:ecs/cluster:Cluster": cluster,
  "aws:ecs/taskDefinition:TaskDefinition": taskDefinition,
  "aws:ecs/service:Service": service,
  "aws:cloudwatch/logGroup:LogGroup": logGroup,
  "aws:ec2/vpc:Vpc": vpc,
  "aws:ec2/subnet:Subnet": subnet,
  "aws:ec2/securityGroup:SecurityGroup": securityGroup,
  "aws:ec2/internetGateway:InternetGateway": gateway,
  "aws:ec2/routeTable:RouteTable": routeTable,
  "aws:ec2/routeTableAssociation:RouteTableAssociation": routeTableAssociation,
  "aws:ec2/route:Route": route,
  "aws:iam/role:Role": role,
  "aws:iam/rolePolicyAttachment:RolePolicyAttachment": rolePolicyAttachment,
};

/** `pulumi.runtime.unknownValue`, whose import would bring the whole Pulumi runtime into the bundle. */
const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";

/** What the real AWS plugin does for every type of resource, on plain objects. */
export class AwsProvider {
  config: ProviderConfig = {};

  check(token: string, resourceName: string, olds: Properties, news: Properties): Properties {
    refuseUnknownInputs(token, news);
    const region = news.region ?? this.config.region ?? process.env.AWS_REGION ?? process.env.AWS_DEFAULT_REGION;
    const autoNamed = typeOf(token).autoNamed && news.name === undefined;
    if (!region) throw new Error("The AWS provider has no region. Set aws:region or AWS_REGION.");
    if (!autoNamed) return { ...news, region };
    const name = olds.__autoNamed ? olds.name : `${resourceName}-${randomBytes(4).toString("hex").slice(1)}`;
    return { ...news, region, name, __autoNamed: true };
  }

  diff(token: string, olds: Properties, news: Properties) {
    const type = typeOf(token);
    const changed = changedInputs(olds, news);
    const replaces = changed.filter((input) => input === "region" || type.replacedBy(input));
    // The bridge does so for any name that the program has given, even a new one.
    const deleteBeforeReplace = replaces.length > 0 && type.autoNamed && !news.__autoNamed;
    return { changed, replaces, deleteBeforeReplace };
  }

  async create(token: string, inputs: Properties, preview: boolean): Promise<{ id: string; state: Properties }> {
    const type = typeOf(token);
    if (preview) return { id: "", state: { ...inputs, ...unknown(type.computed) } };
    const { id, ...computed } = await type.create(this.connect(inputs), this.withDefaultTags(inputs));
    return { id, state: { ...inputs, ...computed } };
  }

  async drift(token: string, state: Properties): Promise<Properties> {
    return (await typeOf(token).drift?.(this.connect(state), state)) ?? {};
  }

  async update(token: string, id: string, state: Properties, olds: Properties, news: Properties, preview: boolean) {
    const type = typeOf(token);
    const changed = changedInputs(olds, news);
    const kept = Object.fromEntries(type.computed.map((output) => [output, state[output]]));
    const fresh = preview
      ? unknown(type.recomputed?.(changed) ?? [])
      : await type.update?.(this.connect(news), { ...this.withDefaultTags(news), id }, changed);
    return { ...news, ...kept, ...fresh };
  }

  async delete(token: string, id: string, state: Properties): Promise<void> {
    await typeOf(token).delete(this.connect(state), { ...state, id });
  }

  private withDefaultTags(inputs: Properties): Properties {
    const { tags }: { tags?: Tags } = JSON.parse(this.config.defaultTags ?? "{}");
    return tags ? { ...inputs, tags: { ...tags, ...(inputs.tags as Tags | undefined) } } : inputs;
  }

  private connect({ region }: Properties): Connection {
    return new Connection(this.config, String(region));
  }
}

function typeOf(token: string): ResourceType {
  const type = TYPES[token];
  if (type) return type;
  throw new Error(`The AWS stand-in does not support ${token}. It has only ${Object.keys(TYPES).join(", ")}.`);
}

function refuseUnknownInputs(token: string, inputs: Properties): void {
  const { accepts } = typeOf(token);
  const refused = accepts && Object.keys(inputs).find((input) => ![...accepts, "region", "tags"].includes(input));
  if (refused) throw new Error(`The AWS stand-in does not support ${refused} in ${token}.`);
}

function changedInputs(olds: Properties, news: Properties): string[] {
  return Object.keys({ ...olds, ...news }).filter(
    (input) => !input.startsWith("__") && !isDeepStrictEqual(olds[input], news[input]),
  );
}

function unknown(outputs: string[]): Properties {
  return Object.fromEntries(outputs.map((output) => [output, UNKNOWN]));
}
