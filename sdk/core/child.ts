import * as pulumi from "@pulumi/pulumi";
import { same, type JsonObject } from "../../provider/primitives";
import { labelOf, NONCE, NONCE_STUB, type DeploymentFacts } from "../../provider/pulumi/protocol";
import { awsProviderOf } from "./aws-provider";
import { formerNamesOf, lastOutputsOf } from "./component";
import { checkResourceInternals, childrenOf, nameOf, parentOf, readOutput, typeOf } from "./pulumi-internals";
import { runtime } from "./runtime";
import { NAMESPACE } from "./settings";

/** `pulumi state rename` does not rename children. By default a child has aliases for this many of the former names. */
const MAX_MISSED_RENAMES = 3;

export interface ChildOptions extends Pick<
  pulumi.CustomResourceOptions,
  "deletedWith" | "deleteBeforeReplace" | "hideDiffs" | "hooks" | "protect"
> {
  /** Its name is the component's name and this suffix. */
  suffix?: string;
  /** How many of the component's former names it has aliases for. */
  missedRenames?: number;
  needs?: Promise<Iterable<pulumi.Resource>>;
}

/**
 * The other names and types that a child may have in state. Pulumi needs the number of aliases synchronously, so they
 * cover only the last few renames. A former name that another component now has is left out.
 */
function aliasesOf(component: pulumi.Resource, missedRenames: number, forms: { suffix: string; type?: string }[]) {
  const names = formerNamesOf(component).then((former) => {
    const siblings = former.length ? childrenOf(parentOf(component) ?? component) : [];
    return former.filter((name) => !siblings.some((it) => typeOf(it) === typeOf(component) && nameOf(it) === name));
  });
  const aliases = Array.from({ length: missedRenames + 1 }, (_, at) =>
    forms.slice(at ? 0 : 1).map(async ({ suffix, ...type }) => {
      return { ...type, name: ((await names)[at - 1] ?? nameOf(component)) + suffix };
    }),
  );
  return aliases.flat();
}

/** A child depends on the AWS provider, so that it is deleted before the resources that its credentials need. */
function dependenciesOf(component: pulumi.Resource, needs?: ChildOptions["needs"]) {
  const provider = [awsProviderOf(component) ?? []].flat();
  return needs?.then((resources) => [...provider, ...resources]) ?? provider;
}

/** A resource under one of our components, which the local host serves. */
export class Child extends pulumi.CustomResource {
  declare readonly result: pulumi.Output<JsonObject | undefined>;
  /** The result in format 1, and under mocks. */
  declare readonly data: pulumi.Output<JsonObject | undefined>;
  declare readonly secrets: pulumi.Output<JsonObject | undefined>;
  declare readonly physicalId: pulumi.Output<string>;
  declare readonly __record: pulumi.Output<unknown>;
  declare readonly target: pulumi.Output<unknown>;
  /** In format 1. */
  declare readonly revision: pulumi.Output<unknown>;

  constructor(component: pulumi.Resource, type: string, inputs: pulumi.Inputs, options: ChildOptions) {
    const { suffix = "", needs, missedRenames = MAX_MISSED_RENAMES, ...rest } = options;
    const dependsOn = dependenciesOf(component, needs);
    const aliases = aliasesOf(component, missedRenames, [{ suffix }, { suffix, type: runtime.otherChildType(type) }]);
    super(runtime.childType(type), nameOf(component) + suffix, inputs, {
      ...rest,
      parent: component,
      aliases,
      dependsOn,
    });
    checkResourceInternals(this, component);
  }
}

/**
 * A random id that lasts until the component is replaced. When Pulumi replaces a component, it replaces only the
 * children that are `deletedWith` it. `replaceWith` would break `pulumi state move` and `pulumi state rename`.
 */
export class Nonce extends Child {
  declare readonly __last: pulumi.Output<DeploymentFacts["last"]>;

  constructor(component: pulumi.Resource) {
    const label = readOutput(component.urn).then((urn) => labelOf(String(urn)));
    const inputs = { __provider: NONCE_STUB, label, __last: undefined };
    super(component, NONCE.type, inputs, { suffix: NONCE.suffix, deletedWith: component });
  }

  /**
   * The job's last revision and history.
   * They are stored here because the nonce outlasts the job, and the component's outputs do not.
   */
  async loadLastJob(): Promise<DeploymentFacts["last"]> {
    const last = await readOutput(this.__last);
    return pulumi.containsUnknowns(last) ? undefined : (last as DeploymentFacts["last"]);
  }

  async storeLastJob(last: NonNullable<DeploymentFacts["last"]>, isSecret: boolean): Promise<void> {
    if (same(last, await this.loadLastJob())) return;
    const __last = isSecret ? pulumi.secret(last) : last;
    pulumi.runtime.registerResourceOutputs(this, { __provider: NONCE_STUB, __last });
  }
}

/**
 * A second copy of the job's history. The nonce's copy is lost when `--replace` hits the component, its nonce and its
 * job at once, and this one survives that.
 * A partial `destroy` that deletes the job deletes this copy too, though the nonce may remain.
 */
export class HistoryCopy extends pulumi.Resource {
  /** @param needs What the job depends on. Pulumi then deletes the two together. */
  constructor(component: pulumi.Resource, needs: Promise<Iterable<pulumi.Resource>>) {
    const suffix = "-history";
    const aliases = aliasesOf(component, MAX_MISSED_RENAMES, [{ suffix }]);
    const options = { parent: component, aliases, dependsOn: dependenciesOf(component, needs), protect: false };
    // A `ComponentResource` would register empty outputs in place of the stored ones.
    super(`${NAMESPACE}:index:History`, nameOf(component) + suffix, false, {}, options);
  }

  async loadLastJob(): Promise<DeploymentFacts["last"]> {
    return pulumi.runtime.unwrapRpcSecret((await lastOutputsOf(this)).__last) as DeploymentFacts["last"];
  }

  async storeLastJob(last: NonNullable<DeploymentFacts["last"]>): Promise<void> {
    if (!same(last, await this.loadLastJob()))
      pulumi.runtime.registerResourceOutputs(this, { __last: pulumi.secret(last) });
  }
}

/**
 * A child whose name warns that deleting the component runs its `onDelete`. The preview of a delete calls no provider,
 * and shows only names. When `onDelete` is removed, this child is renamed and kept,
 * because its deletion would show that warning.
 */
export class OnDeleteNotice extends pulumi.ComponentResource {
  constructor(component: pulumi.Resource, runs: boolean) {
    const suffixes = [" runs its onDelete when deleted", " runs nothing when deleted"];
    const forms = (runs ? suffixes : suffixes.reverse()).map((suffix) => ({ suffix }));
    const options = { parent: component, aliases: aliasesOf(component, MAX_MISSED_RENAMES, forms), protect: false };
    super(`${NAMESPACE}:index:OnDelete`, nameOf(component) + (suffixes[0] ?? ""), {}, options);
    this.registerOutputs();
  }
}
