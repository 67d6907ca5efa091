// Finds a free priority for a rule of an Application Load Balancer's listener.
//
// The listener shows a priority as taken only once its rule exists, so two resources that are created at the same time
// could pick the same one. Each therefore claims its number by creating a parameter, which only one of them can do.
import { ElasticLoadBalancingV2Client, paginateDescribeRules } from "@aws-sdk/client-elastic-load-balancing-v2";
import {
  DeleteParameterCommand,
  GetParameterCommand,
  paginateGetParametersByPath,
  PutParameterCommand,
  SSMClient,
} from "@aws-sdk/client-ssm";
import { defineLifecycle, type Context } from "pulumi-aws-custom-resources/lifecycle";
import * as v from "valibot";

const HIGHEST = 50_000;
const RANGE = `must be a whole number from 1 to ${HIGHEST}.`;
const priority = v.pipe(v.number(RANGE), v.integer(RANGE), v.minValue(1, RANGE), v.maxValue(HIGHEST, RANGE));

const fields = {
  listenerArn: v.pipe(v.string(), v.regex(/^arn:.+:listener\/app\/[\w/-]+$/, "must be the ARN of an ALB's listener.")),
  /** Asks for exactly this priority. The deployment fails if it is taken. */
  wanted: v.optional(priority),
  /** Where the search for a free priority starts. The default leaves 1 to 999 free for `wanted`. */
  from: v.optional(priority, 1000),
};
const schema = v.strictObject(fields, ({ expected }) => (expected === "never" ? "is not a property." : "is required."));
type Properties = v.InferOutput<typeof schema>;

interface Claim {
  priority: number;
  owner: string;
  /** The priority that the owner had before it claimed this one. */
  before?: number;
}

export const listenerRulePriority = defineLifecycle({
  type: "ListenerRulePriority",
  file: __filename,
  schema,
  replaceOn: ["listenerArn"],

  permissions: ({ listenerArn }, { region }) => [
    { actions: ["elasticloadbalancing:DescribeRules"] },
    {
      actions: ["ssm:GetParametersByPath", "ssm:GetParameter", "ssm:PutParameter", "ssm:DeleteParameter"],
      resources: ["", "/*"].map((end) => `arn:*:ssm:${region}:*:parameter${pathOf(listenerArn)}${end}`),
    },
  ],

  async create(properties, context) {
    const claims = new Claims(properties.listenerArn, context.resourceId, context);
    return {
      data: { priority: await claimPriority(properties, claims, await listPrioritiesInUse(properties, context)) },
    };
  },

  async update(properties, context) {
    const { listenerArn, wanted } = properties;
    const claims = new Claims(listenerArn, context.id, context);
    const inUse = await listPrioritiesInUse(properties, context);
    if (!(await claims.own()).length) {
      if (wanted === undefined) {
        throw new Error(`The claim below ${pathOf(listenerArn)} is gone. Set wanted to the rule's priority.`);
      }
      inUse.delete(wanted);
    }
    return { data: { priority: await claimPriority(properties, claims, inUse) } };
  },

  async delete({ listenerArn }, context) {
    const claims = new Claims(listenerArn, context.id, context);
    for (const claim of await claims.own()) await claims.release(claim);
  },
});

/** Leaves the resource with exactly one claim. It keeps the priority that it has, unless `wanted` names another. */
async function claimPriority({ wanted, from }: Properties, claims: Claims, inUse: Set<number>): Promise<number> {
  const own = await claims.own();
  // A resource has two claims only if a change of its priority was interrupted.
  const held = own.find(({ priority }) => inUse.has(priority)) ?? own[0];
  const chosen = wanted ?? held?.priority ?? (await claimFree(from, claims, inUse));

  if (wanted !== undefined && !own.some(({ priority }) => priority === wanted)) {
    // If a change is rolled back before the listener's rule was updated, the rule that has the old priority is our own.
    const goesBack = held?.before === wanted && !inUse.has(held.priority);
    if (inUse.has(wanted) && !goesBack) throw taken(wanted, "a rule of the listener");
    const owner = await claims.take(wanted, held?.priority);
    if (owner !== claims.owner) throw taken(wanted, `the resource ${owner}`);
  }
  for (const claim of own) if (claim.priority !== chosen) await claims.release(claim);
  return chosen;
}

async function claimFree(from: number, claims: Claims, inUse: Set<number>): Promise<number> {
  const claimed = new Set((await claims.all()).map(({ priority }) => priority));
  for (let priority = from; priority <= HIGHEST; priority++) {
    if (inUse.has(priority) || claimed.has(priority)) continue;
    if ((await claims.take(priority)) === claims.owner) return priority;
  }
  throw new Error(`No priority from ${from} to ${HIGHEST} is free. Set from to a lower number.`);
}

const taken = (priority: number, by: string) =>
  new Error(`The priority ${priority} is taken by ${by}. Choose another, or leave wanted out.`);

async function listPrioritiesInUse({ listenerArn }: Properties, context: Context): Promise<Set<number>> {
  const client = context.client(ElasticLoadBalancingV2Client);
  const inUse = new Set<number>();
  for await (const { Rules = [] } of paginateDescribeRules({ client }, { ListenerArn: listenerArn })) {
    for (const { Priority } of Rules) if (Priority !== "default") inUse.add(Number(Priority));
  }
  return inUse;
}

const pathOf = (listenerArn: string) => listenerArn.replace(/^.*:listener\/app/, "/listener-rule-priorities");

/** Reads the claims on one listener's priorities, and makes and releases those of one resource. */
class Claims {
  private readonly ssm: SSMClient;
  private readonly path: string;
  private listing?: Promise<Claim[]>;

  constructor(
    listenerArn: string,
    readonly owner: string,
    private readonly context: Context,
  ) {
    this.ssm = context.client(SSMClient);
    this.path = pathOf(listenerArn);
  }

  /**
   * Lists the claims only once. CloudFormation can send a request twice, and in a second listing one copy could mistake
   * the claim that the other copy has just made for another resource's.
   */
  all(): Promise<Claim[]> {
    return (this.listing ??= this.list());
  }

  async own(): Promise<Claim[]> {
    return (await this.all()).filter(({ owner }) => owner === this.owner);
  }

  /** Tries to claim a priority, and returns the resource that owns it afterwards. */
  async take(priority: number, before?: number): Promise<string> {
    const Name = `${this.path}/${priority}`;
    const Value = JSON.stringify({ priority, owner: this.owner, before } satisfies Claim);
    for (let tries = 0; tries < 10; tries++) {
      const put = this.ssm.send(new PutParameterCommand({ Name, Value, Type: "String", Overwrite: false }));
      if (await put.catch(ignoring("ParameterAlreadyExists", "TooManyUpdates"))) return this.owner;
      // This resource may own the claim already, if a reply was lost or CloudFormation sent the request twice.
      const found = await this.ssm.send(new GetParameterCommand({ Name })).catch(ignoring("ParameterNotFound"));
      if (found?.Parameter?.Value) return (JSON.parse(found.Parameter.Value) as Claim).owner;
      await this.context.clock.sleep(500);
    }
    throw new Error(`Cannot create the parameter ${Name}, and cannot read it either. Deploy again.`);
  }

  async release({ priority }: Claim): Promise<void> {
    const Name = `${this.path}/${priority}`;
    await this.ssm.send(new DeleteParameterCommand({ Name })).catch(ignoring("ParameterNotFound"));
  }

  private async list(): Promise<Claim[]> {
    const claims: Claim[] = [];
    for await (const { Parameters = [] } of paginateGetParametersByPath({ client: this.ssm }, { Path: this.path })) {
      claims.push(...Parameters.map(({ Value = "" }) => JSON.parse(Value) as Claim));
    }
    return claims;
  }
}

/** Makes a `catch` handler that ignores the errors with these names, and rethrows any other. */
function ignoring(...names: string[]) {
  return (error: Error): undefined => {
    if (!names.includes(error.name)) throw error;
  };
}
