import * as pulumi from "@pulumi/pulumi";
import { historyWith, UNKNOWN, type DeclaredInputs } from "../../provider/pulumi/protocol";
import { resolveAwsSettings, recordProviderOption } from "./aws-provider";
import { Child, inputsFor } from "./child";
import { storedOutputsOf, type CommonArgs, type ComponentOptions } from "./component";
import { gatherDeploymentFacts, type ReadOptions } from "./deployment-facts";
import { JobRecorder, type DeleteOptions } from "./job-recorder";
import { lambdaSettingsOf } from "./lambda-mode";
import { UnchangedOutputs, readOutcome, type Outcome } from "./outcome";
import { trackJob } from "./upstream";

/** What a component asks of a lifecycle. */
export interface LifecycleArgs {
  lifecycle: DeclaredInputs["lifecycle"];
  args: CommonArgs;
  /** @default the args, without the common ones */
  properties?: unknown;
  /** Present for a lifecycle that only reads, which needs no nonce. */
  read?: ReadOptions;
  /** More settings for Lambda mode. */
  lambda?: pulumi.Inputs;
  /** What messages call its delete, and whether it has one. */
  delete?: DeleteOptions;
}

const READ_OUTPUTS = ["result", "secrets"];
const JOB_OUTPUTS = [...READ_OUTPUTS, "physicalId", "__record", "revision", "target"];

/** Registers the children that run a lifecycle under a component, and turns their result into outputs. */
export class LifecycleRunner<Data> {
  /** What the component must register as its outputs. */
  readonly storedOutputs: Promise<pulumi.Inputs>;
  // These are `#` fields, or a program that exports its component would export the secrets in them.
  readonly #child: Child;
  readonly #unchanged?: UnchangedOutputs;
  readonly #recorder?: JobRecorder;
  readonly #outcome: Promise<Outcome<Data> | undefined>;

  constructor(component: pulumi.Resource, opts: ComponentOptions, lifecycleArgs: LifecycleArgs) {
    const { mode, serviceToken, region, ...own } = { ...lifecycleArgs.args };
    const { lifecycle, properties = own, read } = lifecycleArgs;
    recordProviderOption(component, opts);
    const lambda = lambdaSettingsOf(component, { mode, serviceToken, region }, lifecycleArgs.lambda);
    const aws = resolveAwsSettings(component, region);
    const facts = gatherDeploymentFacts(component, opts, { properties, read, aws, ownRegion: region !== undefined });
    const declared = { lifecycle, aws, properties, lambda, facts };

    const recorder = read ? undefined : new JobRecorder(component, opts, declared, lifecycleArgs.delete);
    const unchanged = recorder && new UnchangedOutputs();
    // The child of any other read holds nothing, so a rename may replace it, and its former names need no lookup.
    const isKept = !read || read.holds;
    const child = new Child(component, lifecycle.type, inputsFor(component, { ...declared, ...recorder?.jobInputs }), {
      outputs: recorder ? JOB_OUTPUTS : lifecycle.file ? [...READ_OUTPUTS, "physicalId"] : READ_OUTPUTS,
      deleteBeforeReplace: opts.deleteBeforeReplace === true || undefined,
      hideDiffs: opts.hideDiffs,
      hooks: unchanged ? unchanged.addHookTo(opts.hooks) : opts.hooks,
      ...(read && (isKept ? { missedRenames: 1 } : { missedRenames: 0, protect: false })),
      needs: recorder && Promise.resolve([recorder.attempt]),
    });
    void recorder?.record(child, lifecycle.type);

    [this.#child, this.#recorder, this.#unchanged] = [child, recorder, unchanged];
    this.#outcome = readOutcome(child, unchanged);
    trackJob(child, { reads: read !== undefined, hasNoPendingChange: this.#outcome.then(Boolean) });
    const stored = () => storedOutputsOf(component, recorder?.hasDelete ?? false);
    this.storedOutputs = isKept ? stored() : Promise.resolve(lambda).then((it) => (it ? stored() : {}));
  }

  get physicalId(): pulumi.Output<string> {
    return this.#use(() => this.#unchanged?.outputs?.physicalId ?? this.#child.physicalId);
  }

  /**
   * Picks something from the data. It is a secret just when the plain part of the data does not have it.
   * `pick` returns undefined for what it cannot find.
   */
  find<Value>(pick: (data: Partial<Data>, isComplete: boolean) => Value | undefined): pulumi.Output<Value> {
    return this.#use(({ plain, all, hasSecrets }) => pick(plain, false) ?? secretIf(hasSecrets, pick(all, true)));
  }

  /** One key of the data. It is a secret just when it was marked as one. */
  output<Key extends keyof Data & string>(key: Key): pulumi.Output<Data[Key]> {
    return this.#use(({ plain, all }) => secretIf(Object.hasOwn(all, key) && !Object.hasOwn(plain, key), all[key]));
  }

  /** All the data. It is a secret when any of it is. */
  whole(): pulumi.Output<Partial<Data>> {
    return this.#use(({ all, hasSecrets }) => secretIf(hasSecrets, all));
  }

  /** Picks something from the part of the data that is not secret. */
  plain<Value>(pick: (data: Partial<Data>) => Value): pulumi.Output<Value> {
    return this.#use(({ plain }) => pick(plain));
  }

  /** The runs in the job's history. */
  runs<Run>(): pulumi.Output<Run[]> {
    return this.#use(async ({ historyChanges }) => {
      if (historyChanges === UNKNOWN) return this.#child.result;
      const { runs, hasSecrets = false } = historyWith((await this.#recorder?.facts)?.history, historyChanges);
      return secretIf(hasSecrets, runs);
    });
  }

  /**
   * An output that depends on the child.
   * The data is kept outside any output, because Pulumi would search all of it at each use.
   */
  #use<Value>(pick: (outcome: Outcome<Data>) => unknown): pulumi.Output<Value> {
    const picked = this.#child.urn.apply(async () => {
      const outcome = await this.#outcome;
      return outcome ? pick(outcome) : this.#child.result;
    });
    return picked as pulumi.Output<Value>;
  }
}

/** `pulumi.secret(value)` would copy the value, and lose a key named `__proto__`. */
const secretIf = (isSecret: boolean, value: unknown) => (isSecret ? pulumi.secret(true).apply(() => value) : value);
