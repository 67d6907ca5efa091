// Pulumi's provider interface. It reads and writes state, and hands each resource to the methods for its kind.
import { randomUUID } from "node:crypto";
import type { dynamic } from "@pulumi/pulumi";
import type { JsonObject } from "../primitives";
import { attemptsFor } from "./attempts";
import { checkInScope, type Check } from "./check";
import { stayingJobsOf } from "./deletes";
import { newDeployment, type Deployment, type DeploymentOptions } from "./deployment";
import { jobs } from "./jobs";
import {
  AWS_SETTINGS,
  collectSecrets,
  RECORDER_KEY,
  settingsText,
  unpack,
  type Inputs,
  type Outputs,
} from "./protocol";
import { reads } from "./reads";
import { runInScope, type Scope } from "./scope";
import { fromStored, toStored, upgrade } from "./stored-state";

export type Provider = Required<dynamic.ResourceProvider<JsonObject, JsonObject>>;

export type ChildProvider = Omit<Provider, "configure">;

/** What a read and a job each do for the provider's methods. */
export interface Methods {
  check: Check;
  diff(scope: Scope, olds: Outputs, news: Inputs): Promise<dynamic.DiffResult>;
  /** Creates the resource, or with `olds` updates it. */
  deploy(scope: Scope, news: Inputs, olds?: Outputs): Promise<Outputs>;
  /** Returns undefined if the resource is gone. */
  refresh?: (scope: Scope, id: string, olds: Outputs) => Promise<Outputs | undefined>;
  delete?: (scope: Scope, olds: Outputs) => Promise<void>;
}

export function createProvider(options: DeploymentOptions): Provider {
  const deployment = newDeployment(options);
  const recorders = new Map<unknown, ChildProvider>([
    ["Attempt", attemptsFor(deployment)],
    ["Marker", markersFor(deployment)],
  ]);
  const lifecycles = lifecyclesFor(deployment);
  const of = (props?: JsonObject) => recorders.get(props?.[RECORDER_KEY]) ?? lifecycles;
  return {
    // In a `destroy`, this is the config of the last `up`.
    configure({ config }) {
      const settings = Object.fromEntries(AWS_SETTINGS.map((key) => [key, config.get(`aws:${key}`)]));
      deployment.accounts.knownSettings.add(settingsText(settings));
      return Promise.resolve();
    },
    check: (olds, news) => of(news).check(olds, unpack(news)),
    diff: (id, olds, news) => of(news).diff(id, olds, news),
    create: (news) => of(news).create(news),
    update: (id, olds, news) => of(news).update(id, olds, news),
    read: (id, olds) => of(olds).read(id, olds),
    delete: (id, olds) => of(olds).delete(id, olds),
  };
}

/** A marker is only a random id, which lasts until Pulumi sets out to delete its component. */
const markersFor = (deployment: Deployment): ChildProvider => ({
  check: (_, news) => Promise.resolve({ inputs: { __provider: news.__provider, [RECORDER_KEY]: news[RECORDER_KEY] } }),
  diff: (_, olds, news) => Promise.resolve({ changes: olds.__provider !== news.__provider }),
  create: (outs) => Promise.resolve({ id: randomUUID(), outs }),
  update: (_id, _olds, outs) => Promise.resolve({ outs }),
  read: (id, props) => Promise.resolve({ id, props }),
  // It stays, and the history with it, where a failure keeps the job from being deleted.
  delete: () => stayingJobsOf(deployment).then(() => undefined),
});

export const methodsOf = ({ lifecycle }: Scope): Methods => (lifecycle.readOnly ? reads : jobs);

function lifecyclesFor(deployment: Deployment): ChildProvider {
  /** Runs a method that has the resource's state, and in a change its new inputs too. */
  const withState = <Value>(
    [id, stored, inputs = stored]: [string, JsonObject, JsonObject?],
    method: (scope: Scope, olds: Outputs, news: Inputs) => Promise<Value>,
  ) => {
    const [olds, news] = [fromStored(stored), fromStored(inputs)];
    return runInScope(deployment, { ...news, format: olds.format }, (scope) => {
      collectSecrets(olds, scope.secrets);
      return method(scope, upgrade(scope, id, olds), news);
    });
  };
  const deploy = async (scope: Scope, news: Inputs, olds?: Outputs) => {
    const outputs = await methodsOf(scope).deploy(scope, news, olds);
    return { id: outputs.resourceId ?? "", outs: toStored(outputs, scope.secrets) };
  };

  return {
    check: (olds, { facts, ...declared }) =>
      checkInScope(deployment, olds, { ...declared, facts }, (scope, ...rest) =>
        methodsOf(scope).check(scope, ...rest),
      ).then(
        (inputs) => ({ inputs }),
        // `property` is empty, or Pulumi would print "property … value {<nil>} has a problem".
        (error: unknown) => ({ inputs: declared, failures: [{ property: "", reason: (error as Error).message }] }),
      ),
    diff: (...args) => withState(args, (scope, olds, news) => methodsOf(scope).diff(scope, olds, news)),
    create: (inputs) => runInScope(deployment, fromStored(inputs), (scope) => deploy(scope, fromStored(inputs))),
    update: (...args) => withState(args, (scope, olds, news) => deploy(scope, news, olds)),
    // A refresh keeps the record in its format, because a new format would show as drift.
    read: (id, stored = {}) =>
      withState([id, stored], async (scope, _, olds) => {
        const { refresh } = methodsOf(scope);
        const outputs = refresh ? await refresh(scope, id, olds) : olds;
        return outputs ? { id, props: toStored(outputs, scope.secrets) } : { id: "", props: {} };
      }),
    delete: (...args) => withState(args, async (scope, olds) => methodsOf(scope).delete?.(scope, olds)),
  };
}
