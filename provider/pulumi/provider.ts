import type { dynamic } from "@pulumi/pulumi";
import type { HostDependencies } from "../aws/account";
import type { JsonObject } from "../primitives";
import { Accounts } from "./accounts";
import { checkInputs, inputsOf, reportObstacles } from "./check";
import { decide, type Circumstances } from "./decision";
import { Deletes, hasDelete } from "./deletes";
import type { Print } from "./engine-log";
import { historyOf, inheritedHistory, withHistory } from "./history";
import { wasDeleted } from "./interruptions";
import { create, idOf, refresh, remove, update } from "./operations";
import {
  describeChange,
  describeCreate,
  refuseSkippedCreate,
  runsNothing,
  warnOfUndeployedValues,
  whyNotRun,
} from "./preview";
import { AWS_SETTINGS, dynamicType, secretsOf, settingsText, StayingJobs } from "./protocol";
import type { DeclaredInputs, DeploymentFacts, Inputs, Outputs } from "./protocol";
import { inScope, urnOf, type Deployment, type Scope } from "./scope";
import { SkipList } from "./skip-list";
import { fromStored, toStored } from "./stored-state";

export type Provider = Required<dynamic.ResourceProvider<JsonObject, JsonObject>>;

export interface ProviderOptions extends HostDependencies {
  print: Print;
  childType?: Deployment["childType"];
  /** The engine's address. */
  engine?: string;
  skipList?: SkipList;
}

/** What `check` and `diff` have learnt of a resource, and the later methods are not told. */
interface Checked extends DeploymentFacts, Circumstances {
  /** As the component gave them, with the secrets of which only a hash is stored. */
  given: Inputs;
  olds?: Outputs;
}

const UNSEEN =
  "The provider cannot read the program's list of the jobs that stay, so with --target an onDelete may run although " +
  "another resource has the same. Give both processes the same temporary folder.";

function say({ log }: Scope, message: string): void {
  if (message) log.info(message);
}

async function previewCreate(scope: Scope, news: Inputs, facts: DeploymentFacts): Promise<void> {
  await reportObstacles(scope, news, facts, true);
  say(scope, await describeCreate(scope, news, facts));
}

/** Returns true if the update runs nothing. Only `diff` describes it, since `check` is not told the old outputs. */
async function previewUpdate(scope: Scope, olds: Inputs, news: Inputs, facts: DeploymentFacts) {
  if (scope.lifecycle.readOnly) return undefined;
  const decision = await decide(scope, { ...olds, history: facts.last?.history }, news, facts);
  if (decision.operation) await reportObstacles(scope, news, facts, decision.cause !== undefined);
  return runsNothing(scope, olds, news, decision) || undefined;
}

/** The dynamic provider. One serves one deployment. */
export function createProvider(options: ProviderOptions): Provider {
  const { childType = dynamicType, engine, skipList = new SkipList(), ...dependencies } = options;
  const accounts = new Accounts(dependencies);
  const deployment = { ...dependencies, accounts, childType, skipList, advised: new Set<string>() };
  const staying = new StayingJobs(engine);
  const deletes = new Deletes(staying);
  /** By the child's URN. */
  const checked = new Map<string, Checked>();

  /** Runs a create or an update. */
  async function apply(news: Inputs, work: (scope: Scope, seen?: Checked) => Promise<[string, Outputs]>) {
    const seen = checked.get(urnOf(deployment, news));
    // Any delete from now on is no longer the one before its replacement.
    if (seen) checked.set(urnOf(deployment, news), { ...seen, deleteBeforeReplace: false });
    const { id, failure, outs } = await inScope(deployment, news, async (scope) => {
      if (seen) secretsOf(seen.given, scope.secrets);
      const [id, outputs] = await work(scope, seen);
      return { id, failure: outputs.failure, outs: toStored(await deletes.keep(scope, outputs), scope.secrets) };
    });
    // An error with an id and properties has the engine store the resource, and come back to it in the next deployment.
    if (failure !== undefined) throw Object.assign(new Error(failure), { id, properties: outs, reasons: [failure] });
    return { id, outs };
  }

  /** Whether a delete is the one that `deleteBeforeReplace` asks for. The nonce finds a job that has been renamed. */
  const isDeletedFirst = (olds: Outputs) =>
    [...checked].some(
      ([urn, it]) =>
        it.deleteBeforeReplace &&
        (urn === urnOf(deployment, olds) || (olds.nonce && olds.nonce === (it.olds ?? it.given).nonce)),
    );

  const provider = {
    /** In a `destroy`, this is the config of the last `up`. */
    configure({ config }: dynamic.ConfigureRequest) {
      accounts.given.add(settingsText(Object.fromEntries(AWS_SETTINGS.map((key) => [key, config.get(`aws:${key}`)]))));
      return Promise.resolve();
    },

    async check(stored: JsonObject, { facts, ...declared }: DeclaredInputs & { facts: DeploymentFacts }) {
      const olds = stored.__record || stored.lifecycle ? fromStored(stored) : undefined;
      const given = inputsOf(declared, olds, facts);
      // A replacement is checked a second time, as if it were new.
      const first = checked.get(urnOf(deployment, given));
      if (!first) checked.set(urnOf(deployment, given), { ...facts, given });
      accounts.given.add(given.aws.settings);
      try {
        return await inScope(deployment, given, async (scope) => {
          if (facts.stayingFile && !staying.otherFiles().includes(facts.stayingFile)) scope.log.warn(UNSEEN);
          const last = first ? { salt: first.olds?.salt ?? facts.last?.salt } : facts.last;
          const inputs = await checkInputs(scope, olds, given, { ...facts, last });
          if (!olds) refuseSkippedCreate(scope, inputs);
          if (!olds && !first) warnOfUndeployedValues(scope, inputs, facts);
          if (facts.preview && olds) inputs.runsNothing = await previewUpdate(scope, olds, inputs, facts);
          else if (facts.preview && !first) await previewCreate(scope, inputs, facts);
          return { inputs: toStored(inputs, scope.secrets) };
        });
      } catch (error) {
        // A failure with a property would print as "property … value {<nil>} has a problem".
        return { inputs: declared, failures: [{ property: "", reason: (error as Error).message }] };
      }
    },

    diff(id: string, oldOutputs: JsonObject, newInputs: JsonObject) {
      const [olds, news] = [fromStored(oldOutputs), fromStored(newInputs)];
      // Absent in a refresh, and where the engine only asks what a dependency's replacement would mean.
      const seen = checked.get(urnOf(deployment, news));
      return inScope(deployment, { ...news, format: olds.format }, async (scope) => {
        secretsOf(olds, scope.secrets);
        if (seen) Object.assign(seen, { olds, wasDeleted: await wasDeleted(scope, id, olds, seen.preview) });
        const decision = await decide(scope, olds, news, seen);
        const { changes, replaces, operation, cause } = decision;
        if (seen && cause && operation === "create") refuseSkippedCreate(scope, news);
        if (seen?.preview && (changes || operation)) {
          say(scope, await describeChange(scope, id, olds, news, decision, seen));
        }
        if (seen && !seen.preview && !changes) await deletes.keep(scope, { ...olds, component: news.component });
        if (seen && !replaces.length) seen.deleteBeforeReplace = false;
        return { changes, replaces, deleteBeforeReplace: seen?.deleteBeforeReplace };
      });
    },

    create(newInputs: JsonObject) {
      const news = fromStored(newInputs);
      return apply(news, async (scope, seen) => {
        const id = idOf(scope, news);
        const history = await inheritedHistory(scope, id, news, seen);
        return [id, withHistory(scope, await create(scope, id, news, seen?.olds ?? seen?.last), history, true)];
      });
    },

    update(id: string, oldOutputs: JsonObject, newInputs: JsonObject) {
      const [olds, news] = [fromStored(oldOutputs), fromStored(newInputs)];
      return apply(news, async (scope, seen) => {
        secretsOf(olds, scope.secrets);
        if (seen?.wasDeleted) scope.log.info("An interrupted deployment has run its delete, so it is created again.");
        const decision = await decide(scope, olds, news, seen);
        const reason = whyNotRun(scope, olds, news, decision);
        if (reason) scope.log.info(`Not run: ${reason}`);
        // An update creates only after a move or a delete, and either starts the history afresh.
        const history = historyOf(scope, decision.operation === "create" ? undefined : olds);
        return [id, withHistory(scope, await update(scope, id, olds, news, decision), history, !!decision.operation)];
      });
    },

    read(id: string, stored: JsonObject) {
      const olds = fromStored(stored);
      return inScope(deployment, olds, async (scope) => {
        const outputs = scope.lifecycle.readOnly ? await refresh(scope, id, olds) : olds;
        // It keeps its format, since another would show as drift.
        return outputs ? { id, props: toStored(outputs, scope.secrets) } : { id: "", props: {} };
      });
    },

    delete(id: string, stored: JsonObject) {
      const olds = fromStored(stored);
      return inScope(deployment, olds, async (scope) => {
        if (!(await hasDelete(scope, olds))) return;
        await deletes[isDeletedFirst(olds) ? "inTurn" : "unlessNeeded"](scope, olds, () => remove(scope, id, olds));
      });
    },
  };
  return provider as unknown as Provider;
}
