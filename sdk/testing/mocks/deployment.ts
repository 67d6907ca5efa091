import type * as Pulumi from "@pulumi/pulumi";
import type { Target } from "../../../provider/aws/account";
import { sharedTemplate, textOf } from "../../../provider/lambda/template";
import { ownPropertiesOf } from "../../../provider/lifecycle";
import { lazy, mapEntries, type JsonObject } from "../../../provider/primitives";
import type * as LocalHost from "../../../provider/pulumi";
import { dynamicType, parseUrn, RECORDER_KEY, UNKNOWN, unpack } from "../../../provider/pulumi/protocol";
import type { DeclaredInputs } from "../../../provider/pulumi/protocol";
import { BUILT_IN_TYPES } from "../../../provider/resources";
import { Completion } from "./completion";
import { Components } from "./components";
import type { MockOptions } from "./options";
import type { ParameterStore } from "./parameter-store";
import { mockAccount, arnOf, kindOf, standInFor } from "./stand-ins";

// These load lazily, because the CloudFormation driver shares this entry point and needs neither.
const pulumi = lazy(() => require("@pulumi/pulumi") as typeof Pulumi);
const localHost = lazy(() => require("../../../provider/pulumi") as typeof LocalHost);

type ResourceArgs = Omit<Pulumi.runtime.MockResourceArgs, "inputs"> & { inputs: JsonObject };

/** Whether a child does its component's work. The others need only an id. */
function isJob(inputs: JsonObject): boolean {
  const { lifecycle } = inputs as Partial<DeclaredInputs>;
  return (
    lifecycle !== undefined && !inputs[RECORDER_KEY] && (lifecycle.type !== "Stack" || lifecycle.file !== undefined)
  );
}

/** Whether this is a CustomResourceProvider's stack. It goes by the template, since mocks are not told a parent. */
const isSharedStack = ({ type, name, inputs }: ResourceArgs) =>
  type === "aws:cloudformation/stack:Stack" &&
  BUILT_IN_TYPES.some((it) => name.endsWith(`-${it}`) && inputs.templateBody === textOf(sharedTemplate(it)));

/** One run of a program under mocks. It answers for our resources, as the engine and the local host would. */
export class Deployment {
  readonly components: Components = new Components();
  private readonly completion = new Completion();
  /** The region of each AWS provider, by `<name>::<id>`. */
  private readonly regions = new Map<string, unknown>();

  constructor(
    private readonly options: MockOptions,
    private readonly store: ParameterStore,
  ) {}

  async newResource(
    resource: ResourceArgs,
    own: Partial<Pulumi.runtime.Mocks>,
  ): Promise<Pulumi.runtime.MockResourceResult> {
    const { type, name, inputs } = resource;
    const id = `${name}-id`;
    this.completion.countResource();
    if (type.startsWith("custom-resources:index:")) return { id: undefined, state: {} };
    if (type.startsWith(dynamicType(""))) {
      const given = unpack(mapEntries(inputs, (key, value) => [key, pulumi.runtime.unwrapRpcSecret(value) as unknown]));
      return { id, state: isJob(given) ? await this.outputsOfJob(given) : {} };
    }

    const arnFor = (service: string, it: string) => arnOf(this.targetOfResource(resource), service, it);
    if (isSharedStack(resource)) {
      return { id, state: { ...inputs, outputs: { ServiceToken: arnFor("lambda", `function:${name}`) } } };
    }
    const service = /^aws:(\w+)/.exec(type)?.[1];
    const answer = (await own.newResource?.(resource)) ?? {
      id: resource.id || id,
      state: { ...(service && { arn: arnFor(service, name) }), ...inputs },
    };
    if (type === "pulumi:providers:aws") this.regions.set(`${name}::${answer.id ?? UNKNOWN}`, inputs.region);
    return answer;
  }

  async settled(): Promise<void> {
    await this.completion.settled();
    const problems = this.components.problemsIn(this.options);
    if (problems.length) throw new Error(problems.join("\n"));
  }

  private targetIn(region: unknown): Target {
    const { accountId = "123456789012", region: fallback = "us-east-1" } = this.options;
    return { account: accountId, region: typeof region === "string" && region !== UNKNOWN ? region : fallback };
  }

  private targetOfResource({ inputs, provider }: ResourceArgs): Target {
    const ofProvider = provider ? this.regions.get(parseUrn(provider).name) : new pulumi.Config("aws").get("region");
    return this.targetIn(inputs.region ?? ofProvider);
  }

  private outputsOfJob(inputs: JsonObject): Promise<JsonObject> {
    const { type, name } = parseUrn(String(inputs.component));
    const label = `${type.replace(/.*:/, "")} ${JSON.stringify(name)}`;
    return this.completion.watch(label, this.deploy(inputs, label));
  }

  private async deploy(inputs: JsonObject, label: string): Promise<JsonObject> {
    // The host takes assets and unknown values as the engine sends them.
    const declared: JsonObject = await pulumi.runtime.serializeProperties(label, inputs);
    const { lifecycle, component, aws } = declared as unknown as DeclaredInputs;
    const args = ownPropertiesOf(inputs.properties as JsonObject);
    const isFunction = lifecycle.type === "ExistingFunction" && !lifecycle.file;
    this.components.add(component, kindOf(lifecycle), isFunction ? { ...(args.properties as object) } : args);

    const target = this.targetIn(aws.region);
    return localHost.deployUnderMocks(declared, mockAccount(target, this.store), {
      standIn: (real) => standInFor(real, { lifecycle, name: parseUrn(component).name, target }, this.options),
      print: (_, level, line) => (level === "warn" ? pulumi.log.warn(`${label}: ${line}`) : Promise.resolve()),
    });
  }
}
