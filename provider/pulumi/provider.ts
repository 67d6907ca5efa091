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
import * as operations from "./operations";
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

/** What the methods of one provider share. */
interface Host extends Deployment {
  staying: StayingJobs;
  deletes: Deletes;
  /** By the child's URN. */
  checked: Map<string, Checked>;
}

const UNSEEN =
  "The provider cannot read the program's list of the resources that stay, so with --target a delete may run although " +
  "another resource needs what it removes. Give both processes the same temporary folder.";

/** The dynamic provider. One serves one deployment. */
export function createProvider(options: ProviderOptions): Provider {
  const { childType = dynamicType, engine, skipList = new SkipList(), ...dependencies } = options;
  const staying = new StayingJobs(engine);
  const host: Host = {
    ...dependencies,
    accounts: new Accounts(dependencies),
    childType,
    skipList,
    advised: new Set(),
    staying,
    deletes: new Deletes(staying),
    checked: new Map(),
  };
  return {
    configure: (request) => configure(host, request),
    check: (olds, news) => check(host, olds, news as unknown as DeclaredInputs & { facts: DeploymentFacts }),
    diff: (id, olds, news) => diff(host, id, fromStored(olds), fromStored(news)),
    create: (news) => create(host, fromStored(news)),
    update: (id, olds, news) => update(host, id, fromStored(olds), fromStored(news)),
    read: (id, olds = {}) => read(host, id, fromStored(olds)),
    delete: (id, olds) => remove(host, id, fromStored(olds)),
  };
}

/** In a `destroy`, this is the config of the last `up`. */
function configure({ accounts }: Host, { config }: dynamic.ConfigureRequest) {
  accounts.given.add(settingsText(Object.fromEntries(AWS_SETTINGS.map((key) => [key, config.get(`aws:${key}`)]))));
  return Promise.resolve();
}

async function check(
  host: Host,
  stored: JsonObject,
  { facts, ...declared }: DeclaredInputs & { facts: DeploymentFacts },
) {
  const { accounts, checked, staying } = host;
  const olds = stored.__record || stored.lifecycle ? fromStored(stored) : undefined;
  const given = inputsOf(declared, olds, facts);
  // A replacement is checked a second time, as if it were new.
  const first = checked.get(urnOf(host, given));
  if (!first) checked.set(urnOf(host, given), { ...facts, given });
  accounts.given.add(given.aws.settings);
  try {
    return await inScope(host, given, async (scope) => {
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
}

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

function diff(host: Host, id: string, olds: Outputs, news: Inputs) {
  // Absent in a refresh, and where the engine only asks what a dependency's replacement would mean.
  const seen = host.checked.get(urnOf(host, news));
  return inScope(host, { ...news, format: olds.format }, async (scope) => {
    secretsOf(olds, scope.secrets);
    if (seen) Object.assign(seen, { olds, wasDeleted: await wasDeleted(scope, id, olds, seen.preview) });
    const decision = await decide(scope, olds, news, seen);
    const { changes, replaces, operation, cause } = decision;
    if (!seen) return { changes, replaces };

    if (cause && operation === "create") refuseSkippedCreate(scope, news);
    if (seen.preview && (changes || operation)) say(scope, await describeChange(scope, id, olds, news, decision, seen));
    if (!seen.preview && !changes) await host.deletes.keep(scope, { ...olds, component: news.component });
    if (!replaces.length) seen.deleteBeforeReplace = false;
    return { changes, replaces, deleteBeforeReplace: seen.deleteBeforeReplace };
  });
}

function create(host: Host, news: Inputs) {
  return apply(host, news, async (scope, seen) => {
    const id = operations.idOf(scope, news);
    const history = await inheritedHistory(scope, id, news, seen);
    const outputs = await operations.create(scope, id, news, seen?.olds ?? seen?.last);
    return [id, withHistory(scope, outputs, history, true)];
  });
}

function update(host: Host, id: string, olds: Outputs, news: Inputs) {
  return apply(host, news, async (scope, seen) => {
    secretsOf(olds, scope.secrets);
    if (seen?.wasDeleted) scope.log.info("An interrupted deployment has run its delete, so it is created again.");
    const decision = await decide(scope, olds, news, seen);
    const reason = whyNotRun(scope, olds, news, decision);
    if (reason) scope.log.info(`Not run: ${reason}`);
    // An update creates only after a move or a delete, and either starts the history afresh.
    const history = historyOf(scope, decision.operation === "create" ? undefined : olds);
    const outputs = await operations.update(scope, id, olds, news, decision);
    return [id, withHistory(scope, outputs, history, !!decision.operation)];
  });
}

/** Runs a create or an update. */
async function apply(host: Host, news: Inputs, work: (scope: Scope, seen?: Checked) => Promise<[string, Outputs]>) {
  const { checked, deletes } = host;
  const seen = checked.get(urnOf(host, news));
  // Any delete from now on is no longer the one before its replacement.
  if (seen) checked.set(urnOf(host, news), { ...seen, deleteBeforeReplace: false });
  const { id, failure, outs } = await inScope(host, news, async (scope) => {
    if (seen) secretsOf(seen.given, scope.secrets);
    const [id, outputs] = await work(scope, seen);
    return { id, failure: outputs.failure, outs: toStored(await deletes.keep(scope, outputs), scope.secrets) };
  });
  // An error with an id and properties has the engine store the resource, and come back to it in the next deployment.
  if (failure !== undefined) throw Object.assign(new Error(failure), { id, properties: outs, reasons: [failure] });
  return { id, outs };
}

function read(host: Host, id: string, olds: Outputs) {
  return inScope(host, olds, async (scope) => {
    const outputs = scope.lifecycle.readOnly ? await operations.refresh(scope, id, olds) : olds;
    // It keeps its format, since another would show as drift.
    return outputs ? { id, props: toStored(outputs, scope.secrets) } : { id: "", props: {} };
  });
}

function remove(host: Host, id: string, olds: Outputs) {
  return inScope(host, olds, async (scope) => {
    if (!(await hasDelete(scope, olds))) return;
    const how = isDeletedFirst(host, olds) ? "inTurn" : "unlessNeeded";
    await host.deletes[how](scope, olds, () => operations.remove(scope, id, olds));
  });
}

/** Whether a delete is the one that `deleteBeforeReplace` asks for. The nonce finds a job that has been renamed. */
function isDeletedFirst(host: Host, olds: Outputs): boolean {
  return [...host.checked].some(
    ([urn, it]) =>
      it.deleteBeforeReplace &&
      (urn === urnOf(host, olds) || (olds.nonce && olds.nonce === (it.olds ?? it.given).nonce)),
  );
}
