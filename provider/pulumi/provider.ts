import type { dynamic } from "@pulumi/pulumi";
import type { HostDependencies } from "../aws/account";
import type { JsonObject } from "../primitives";
import { Accounts } from "./accounts";
import { checkInputs, buildInputs, reportObstacles } from "./check";
import { decide, type DecisionFacts } from "./decision";
import { DeleteGuard, hasDelete } from "./deletes";
import type { Print } from "./engine-log";
import { historyOf, inheritHistory, withHistory } from "./history";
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
import { AWS_SETTINGS, dynamicType, collectSecrets, settingsText, StayingJobs } from "./protocol";
import type { DeclaredInputs, DeploymentFacts, Inputs, Outputs } from "./protocol";
import { runInScope, urnOf, type Deployment, type Scope } from "./scope";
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

/** What `check` and `diff` learn about a resource. Pulumi does not pass it to the later methods, so it is kept here. */
interface CheckedResource extends DeploymentFacts, DecisionFacts {
  /** The inputs as the component gave them, including the secrets of which only a hash is stored. */
  given: Inputs;
  olds?: Outputs;
}

/** What the methods of one provider share. */
interface ProviderState extends Deployment {
  staying: StayingJobs;
  deletes: DeleteGuard;
  /** By the child's URN. */
  checkedResources: Map<string, CheckedResource>;
}

const STAYING_FILE_UNREADABLE =
  "The provider cannot read the temporary file in which the program lists the stack's components. With --target, a " +
  "delete may therefore remove something that another resource still needs. " +
  "Give the program and the Pulumi CLI the same temporary folder (TMPDIR).";

/** The dynamic provider. One serves one deployment. */
export function createProvider(options: ProviderOptions): Provider {
  const { childType = dynamicType, engine, skipList = new SkipList(), ...dependencies } = options;
  const staying = new StayingJobs(engine);
  const state: ProviderState = {
    ...dependencies,
    accounts: new Accounts(dependencies),
    childType,
    skipList,
    advised: new Set(),
    staying,
    deletes: new DeleteGuard(staying),
    checkedResources: new Map(),
  };
  return {
    configure: (request) => configure(state, request),
    check: (olds, news) => check(state, olds, news as unknown as DeclaredInputs & { facts: DeploymentFacts }),
    diff: (id, olds, news) => diff(state, id, fromStored(olds), fromStored(news)),
    create: (news) => create(state, fromStored(news)),
    update: (id, olds, news) => update(state, id, fromStored(olds), fromStored(news)),
    read: (id, olds = {}) => read(state, id, fromStored(olds)),
    delete: (id, olds) => remove(state, id, fromStored(olds)),
  };
}

/** In a `destroy`, this is the config of the last `up`. */
function configure({ accounts }: ProviderState, { config }: dynamic.ConfigureRequest) {
  accounts.knownSettings.add(
    settingsText(Object.fromEntries(AWS_SETTINGS.map((key) => [key, config.get(`aws:${key}`)]))),
  );
  return Promise.resolve();
}

async function check(
  state: ProviderState,
  stored: JsonObject,
  { facts, ...declared }: DeclaredInputs & { facts: DeploymentFacts },
) {
  const { accounts, checkedResources, staying } = state;
  const olds = stored.__record || stored.lifecycle ? fromStored(stored) : undefined;
  const given = buildInputs(declared, olds, facts);
  // A replacement is checked a second time, as if it were new.
  const firstCheck = checkedResources.get(urnOf(state, given));
  if (!firstCheck) checkedResources.set(urnOf(state, given), { ...facts, given });
  accounts.knownSettings.add(given.aws.settings);
  try {
    return await runInScope(state, given, async (scope) => {
      if (facts.stayingFile && !staying.otherFiles().includes(facts.stayingFile))
        scope.log.warn(STAYING_FILE_UNREADABLE);
      const last = firstCheck ? { salt: firstCheck.olds?.salt ?? facts.last?.salt } : facts.last;
      const inputs = await checkInputs(scope, olds, given, { ...facts, last });
      if (!olds) refuseSkippedCreate(scope, inputs);
      if (!olds && !firstCheck) warnOfUndeployedValues(scope, inputs, facts);
      if (facts.preview && olds) inputs.runsNothing = await previewUpdate(scope, olds, inputs, facts);
      else if (facts.preview && !firstCheck) await previewCreate(scope, inputs, facts);
      return { inputs: toStored(inputs, scope.secrets) };
    });
  } catch (error) {
    // `property` is empty, or Pulumi would print "property … value {<nil>} has a problem".
    return { inputs: declared, failures: [{ property: "", reason: (error as Error).message }] };
  }
}

function logUnlessEmpty({ log }: Scope, message: string): void {
  if (message) log.info(message);
}

async function previewCreate(scope: Scope, news: Inputs, facts: DeploymentFacts): Promise<void> {
  await reportObstacles(scope, news, facts, true);
  logUnlessEmpty(scope, await describeCreate(scope, news, facts));
}

/**
 * Returns true if the update runs nothing. `diff` prints the description, because `check` does not get the old outputs.
 */
async function previewUpdate(scope: Scope, olds: Inputs, news: Inputs, facts: DeploymentFacts) {
  if (scope.lifecycle.readOnly) return undefined;
  const decision = await decide(scope, { ...olds, history: facts.last?.history }, news, facts);
  if (decision.operation) await reportObstacles(scope, news, facts, decision.cause !== undefined);
  return runsNothing(scope, olds, news, decision) || undefined;
}

function diff(state: ProviderState, id: string, olds: Outputs, news: Inputs) {
  // `check` has not run in a refresh, nor when the engine only asks what replacing a dependency would mean.
  const checked = state.checkedResources.get(urnOf(state, news));
  return runInScope(state, { ...news, format: olds.format }, async (scope) => {
    collectSecrets(olds, scope.secrets);
    if (checked) Object.assign(checked, { olds, wasDeleted: await wasDeleted(scope, id, olds, checked.preview) });
    const decision = await decide(scope, olds, news, checked);
    const { changes, replaces, operation, cause } = decision;
    if (!checked) return { changes, replaces };

    if (cause && operation === "create") refuseSkippedCreate(scope, news);
    if (checked.preview && (changes || operation))
      logUnlessEmpty(scope, await describeChange(scope, id, olds, news, decision, checked));
    if (!checked.preview && !changes) await state.deletes.markAsStaying(scope, { ...olds, component: news.component });
    if (!replaces.length) checked.deleteBeforeReplace = false;
    return { changes, replaces, deleteBeforeReplace: checked.deleteBeforeReplace };
  });
}

function create(state: ProviderState, news: Inputs) {
  return createOrUpdate(state, news, async (scope, checked) => {
    const id = operations.newResourceIdOf(scope, news);
    const history = await inheritHistory(scope, id, news, checked);
    const outputs = await operations.create(scope, id, news, checked?.olds ?? checked?.last);
    return [id, withHistory(scope, outputs, history, true)];
  });
}

function update(state: ProviderState, id: string, olds: Outputs, news: Inputs) {
  return createOrUpdate(state, news, async (scope, checked) => {
    collectSecrets(olds, scope.secrets);
    if (checked?.wasDeleted) scope.log.info("An interrupted deployment has run its delete, so it is created again.");
    const decision = await decide(scope, olds, news, checked);
    const reason = whyNotRun(scope, olds, news, decision);
    if (reason) scope.log.info(`Not run: ${reason}`);
    // An update creates only after a move or a delete, and either starts the history afresh.
    const history = historyOf(scope, decision.operation === "create" ? undefined : olds);
    const outputs = await operations.update(scope, id, olds, news, decision);
    return [id, withHistory(scope, outputs, history, !!decision.operation)];
  });
}

async function createOrUpdate(
  state: ProviderState,
  news: Inputs,
  work: (scope: Scope, checked?: CheckedResource) => Promise<[string, Outputs]>,
) {
  const { checkedResources, deletes } = state;
  const checked = checkedResources.get(urnOf(state, news));
  // The replacement is being created, so a later delete is not the one that `deleteBeforeReplace` asks for.
  if (checked) checkedResources.set(urnOf(state, news), { ...checked, deleteBeforeReplace: false });
  const { id, failure, outs } = await runInScope(state, news, async (scope) => {
    if (checked) collectSecrets(checked.given, scope.secrets);
    const [id, outputs] = await work(scope, checked);
    return { id, failure: outputs.failure, outs: toStored(await deletes.markAsStaying(scope, outputs), scope.secrets) };
  });
  // When an error has an id and properties, the engine stores the resource, and updates it in the next deployment.
  if (failure !== undefined) throw Object.assign(new Error(failure), { id, properties: outs, reasons: [failure] });
  return { id, outs };
}

function read(state: ProviderState, id: string, olds: Outputs) {
  return runInScope(state, olds, async (scope) => {
    const outputs = scope.lifecycle.readOnly ? await operations.refresh(scope, id, olds) : olds;
    // The record keeps its format, because a new format would show as drift.
    return outputs ? { id, props: toStored(outputs, scope.secrets) } : { id: "", props: {} };
  });
}

function remove(state: ProviderState, id: string, olds: Outputs) {
  return runInScope(state, olds, async (scope) => {
    if (!(await hasDelete(scope, olds))) return;
    const how = isDeleteBeforeReplace(state, olds) ? "runOneAtATime" : "runUnlessNeeded";
    await state.deletes[how](scope, olds, () => operations.remove(scope, id, olds));
  });
}

/** A job that has been renamed has another URN, so it is also matched by its nonce. */
function isDeleteBeforeReplace(state: ProviderState, olds: Outputs): boolean {
  return [...state.checkedResources].some(
    ([urn, it]) =>
      it.deleteBeforeReplace &&
      (urn === urnOf(state, olds) || (olds.nonce && olds.nonce === (it.olds ?? it.given).nonce)),
  );
}
