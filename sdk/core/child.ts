import * as pulumi from "@pulumi/pulumi";
import type { JsonObject } from "../../provider/primitives";
import { labelOf, NONCE, NONCE_STUB } from "../../provider/pulumi/protocol";
import type { DeclaredInputs, DeploymentFacts, LastJob } from "../../provider/pulumi/protocol";
import { providerChoiceOf } from "./aws-provider";
import { formerNamesOf } from "./component";
import {
  checkResourceInternals,
  childrenOf,
  nameOf,
  parentOf,
  readOutput,
  stateOf,
  typeOf,
  valueOf,
} from "./pulumi-internals";
import { runtime } from "./runtime";
import { NAMESPACE } from "./settings";

/** `pulumi state rename` does not rename children. By default a child has aliases for this many of the former names. */
const MAX_MISSED_RENAMES = 3;

export interface ChildOptions extends Pick<
  pulumi.CustomResourceOptions,
  "deletedWith" | "deleteBeforeReplace" | "hideDiffs" | "hooks" | "parent" | "protect" | "replacementTrigger"
> {
  /** Its name, in which `*` stands for the component's. @default "*" */
  name?: string;
  /** How many of the component's former names it has aliases for. */
  missedRenames?: number;
  needs?: Promise<Iterable<pulumi.Resource>>;
  /** The outputs that the program reads. */
  outputs?: string[];
}

/** What a child that runs a lifecycle is given. */
export interface ChildInputs {
  lifecycle: DeclaredInputs["lifecycle"];
  properties: unknown;
  aws: Promise<DeclaredInputs["aws"]>;
  lambda?: pulumi.Output<unknown> | Promise<unknown>;
  nonce?: pulumi.Input<string | undefined>;
  marker?: Promise<string | undefined>;
  facts: Promise<DeploymentFacts>;
}

/** Pulumi's SDK spends more on each input and each promise than on anything else, so most values share one. */
export function inputsFor(owner: pulumi.Resource, { properties, lifecycle, ...rest }: ChildInputs): pulumi.Inputs {
  const context = async () => {
    const given = [readOutput(owner.urn), rest.aws, rest.facts, rest.lambda, rest.nonce, rest.marker] as const;
    // eslint-disable-next-line @typescript-eslint/await-thenable -- an output stays one, and keeps its dependencies
    const [component, { settings, ...account }, facts, lambda, nonce, marker] = await Promise.all(given);
    const aws = { ...account, settings: settings && pulumi.secret(settings) };
    const text = facts.configSecrets?.length ? pulumi.secret(JSON.stringify(facts)) : JSON.stringify(facts);
    return { lifecycle, component, aws, lambda, nonce, marker, facts: text };
  };
  return { __provider: runtime.providerStub(), properties, context: context() };
}

const nameIn = (form: string, component: string) => form.split("*").join(component);

/** Leaves out a former name that another component now has. */
async function freeFormerNamesOf(component: pulumi.Resource): Promise<string[]> {
  const former = await formerNamesOf(component);
  const siblings = former.length ? childrenOf(parentOf(component) ?? component) : [];
  return former.filter((name) => !siblings.some((it) => typeOf(it) === typeOf(component) && nameOf(it) === name));
}

/**
 * The other names and types that a child may have in state. Pulumi needs the number of aliases synchronously, so they
 * cover only the last few renames.
 *
 * @param forms The first is the child's own.
 */
function aliasesOf(component: pulumi.Resource, missedRenames: number, forms: { name: string; type?: string }[]) {
  const names = missedRenames ? freeFormerNamesOf(component) : [];
  const aliases = Array.from({ length: missedRenames + 1 }, (_, at) =>
    forms.slice(at ? 0 : 1).map(async (form) => {
      return { ...form, name: nameIn(form.name, (await names)[at - 1] ?? nameOf(component)) };
    }),
  );
  return aliases.flat();
}

/** A child depends on the AWS provider, so that it is deleted before the resources that its credentials need. */
async function dependenciesOf(component: pulumi.Resource, needs?: ChildOptions["needs"]) {
  const [{ provider = [] }, resources = []] = await Promise.all([providerChoiceOf(component), needs]);
  return [provider, ...resources].flat();
}

/** A resource under one of our components, which the local host serves. */
export class Child extends pulumi.CustomResource {
  declare readonly result: pulumi.Output<JsonObject | undefined>;
  declare readonly secrets: pulumi.Output<JsonObject | undefined>;
  declare readonly physicalId: pulumi.Output<string>;
  declare readonly __record: pulumi.Output<unknown>;
  declare readonly target: pulumi.Output<unknown>;
  /** Of the attempt's child: the attempts that are open, and the id of the deployment that last stored them. */
  declare readonly __attempts: pulumi.Output<unknown>;
  declare readonly __deployment: pulumi.Output<unknown>;
  /** In format 1. */
  declare readonly revision: pulumi.Output<unknown>;

  constructor(component: pulumi.Resource, type: string, inputs: pulumi.Inputs, options: ChildOptions) {
    const { name = "*", needs, outputs = [], missedRenames = MAX_MISSED_RENAMES, ...rest } = options;
    const dependsOn = dependenciesOf(component, needs);
    const aliases = aliasesOf(component, missedRenames, [{ name }, { name, type: runtime.otherChildType(type) }]);
    // Pulumi gives a resource only the outputs that its inputs name.
    const props = { ...inputs, ...Object.fromEntries(outputs.map((key) => [key, undefined])) };
    super(runtime.childType(type), nameIn(name, nameOf(component)), props, {
      parent: component,
      ...rest,
      aliases,
      dependsOn,
    });
    checkResourceInternals(this, rest.parent ?? component);
  }

  /** The result that is not secret. Format 1 and mocks that are written by hand have it under another name. */
  async loadResult(): Promise<unknown> {
    return (await valueOf(this.result)) ?? (await stateOf(String(await readOutput(this.urn))))?.state?.data;
  }
}

/**
 * A random id that lasts until the component is replaced. When Pulumi replaces a component, it replaces only the
 * children that are `deletedWith` it. `replaceWith` would break `pulumi state move` and `pulumi state rename`.
 */
export class Nonce extends Child {
  /** The job's last revision, which outlasts the job and its history. An earlier release kept the history here too. */
  declare readonly __last: pulumi.Output<LastJob | undefined>;

  /**
   * @param options What the job depends on, and the component's trigger. Pulumi stores that with the component at once,
   * so a failure before the nonce's turn would lose its change.
   */
  constructor(component: pulumi.Resource, options: Pick<ChildOptions, "needs" | "replacementTrigger">) {
    const label = readOutput(component.urn).then((urn) => labelOf(String(urn)));
    const inputs = { __provider: NONCE_STUB, label, __last: undefined };
    super(component, NONCE.type, inputs, { name: `*${NONCE.suffix}`, deletedWith: component, ...options });
  }
}

/**
 * The home of the job's history. The program writes its outputs, which Pulumi lets it do under any `--target`. Its name
 * does not start with the component's, so that a pattern such as `migrate-*` does not replace it.
 */
export class HistoryChild extends pulumi.Resource {
  constructor(component: pulumi.Resource, nonce: Nonce) {
    const name = "history-of-*";
    const aliases = aliasesOf(component, MAX_MISSED_RENAMES, [{ name }]);
    // An update would empty its outputs, and so would being a `ComponentResource`.
    const options = { parent: component, aliases, dependsOn: nonce, ignoreChanges: ["*"] };
    super(`${NAMESPACE}:index:History`, nameIn(name, nameOf(component)), false, {}, options);
  }
}

/**
 * A child whose name warns that deleting the component runs something. The preview of a delete calls no provider, and
 * shows only names. When `onDelete` is removed, this child is renamed and kept, because its deletion would show that.
 */
export class DeleteNotice extends pulumi.ComponentResource {
  constructor(component: pulumi.Resource, deleteName: string, runs: boolean) {
    const names = [`* runs its ${deleteName} when deleted`, "* runs nothing when deleted"];
    const forms = (runs ? names : names.reverse()).map((name) => ({ name }));
    const options = { parent: component, aliases: aliasesOf(component, MAX_MISSED_RENAMES, forms), protect: false };
    super(`${NAMESPACE}:index:OnDelete`, nameIn(names[0] ?? "", nameOf(component)), {}, options);
    this.registerOutputs();
  }
}
