// Pulumi's provider interface. It reads and writes state, and hands each resource to the methods for its kind.
import { randomUUID } from "node:crypto";
import type { dynamic } from "@pulumi/pulumi";
import type { JsonObject } from "../primitives";
import { attemptsFor } from "./attempts";
import { inputsOf, withIgnoredChanges } from "./check";
import { stayingJobsOf } from "./deletes";
import { jobs } from "./jobs";
import { AWS_SETTINGS, collectSecrets, RECORDER_KEY, settingsText } from "./protocol";
import type { DeclaredInputs, DeploymentFacts, Inputs, Outputs, Recorder } from "./protocol";
import { reads } from "./reads";
import { newDeployment, runInScope, type Deployment, type DeploymentOptions, type Scope } from "./scope";
import { fromStored, toStored } from "./stored-state";

export type Provider = Required<dynamic.ResourceProvider<JsonObject, JsonObject>>;

export type ChildProvider = Omit<Provider, "configure">;

/** What a read and a job each do for the provider's methods. */
export interface Methods {
  recordOf(scope: Scope, id: string, stored: JsonObject): Outputs;
  check(scope: Scope, olds: Inputs | undefined, given: Inputs, facts: DeploymentFacts): Promise<Inputs>;
  diff(scope: Scope, olds: Outputs, news: Inputs): Promise<dynamic.DiffResult>;
  create(scope: Scope, news: Inputs): Promise<{ id: string; outputs: Outputs }>;
  update(scope: Scope, id: string, olds: Outputs, news: Inputs): Promise<Outputs>;
  /** Returns undefined if the resource is gone. */
  refresh(scope: Scope, id: string, olds: Outputs): Promise<Outputs | undefined>;
  delete(scope: Scope, olds: Outputs): Promise<void>;
}

export function createProvider(options: DeploymentOptions): Provider {
  const deployment = newDeployment(options);
  const recorders = { Attempt: attemptsFor(deployment), OnDelete: markersFor(deployment) };
  const lifecycles = lifecyclesFor(deployment);
  const of = (props: JsonObject = {}) =>
    props[RECORDER_KEY] ? recorders[props[RECORDER_KEY] as Recorder] : lifecycles;
  return {
    // In a `destroy`, this is the config of the last `up`.
    configure({ config }) {
      const settings = Object.fromEntries(AWS_SETTINGS.map((key) => [key, config.get(`aws:${key}`)]));
      deployment.accounts.knownSettings.add(settingsText(settings));
      return Promise.resolve();
    },
    check: (olds, news) => of(news).check(olds, news),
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
  delete: async () => void (await stayingJobsOf(deployment)),
});

function lifecyclesFor(deployment: Deployment): ChildProvider {
  const serve = <Value>(record: Inputs, method: (methods: Methods, scope: Scope) => Promise<Value>) =>
    runInScope(deployment, record, (scope) => method(scope.lifecycle.readOnly ? reads : jobs, scope));

  const serveChange = <Value>(
    [id, stored, inputs]: [string, JsonObject, JsonObject],
    method: (methods: Methods, scope: Scope, olds: Outputs, news: Inputs) => Promise<Value>,
  ) => {
    const news = fromStored(inputs);
    return serve({ ...news, format: fromStored(stored).format }, (methods, scope) => {
      collectSecrets(fromStored(stored), scope.secrets);
      return method(methods, scope, methods.recordOf(scope, id, stored), news);
    });
  };

  return {
    async check(stored, { facts: given, ...declared }) {
      const facts = given as DeploymentFacts;
      const olds = stored.__record || stored.lifecycle ? fromStored(stored) : undefined;
      const news = withIgnoredChanges(
        inputsOf(declared as unknown as DeclaredInputs, facts),
        olds,
        facts.ignoreChanges,
      );
      deployment.accounts.knownSettings.add(news.aws.settings);
      return serve(news, async (methods, scope) => {
        Object.assign(scope.memory, { facts, given: news });
        return { inputs: toStored(await methods.check(scope, olds, news, facts), scope.secrets) };
        // `property` is empty, or Pulumi would print "property … value {<nil>} has a problem".
      }).catch((error: unknown) => ({
        inputs: declared,
        failures: [{ property: "", reason: (error as Error).message }],
      }));
    },
    diff: (...args) => serveChange(args, (methods, scope, olds, news) => methods.diff(scope, olds, news)),
    create: (inputs) =>
      serve(fromStored(inputs), async (methods, scope) => {
        const { id, outputs } = await methods.create(scope, fromStored(inputs));
        return { id, outs: toStored(outputs, scope.secrets) };
      }),
    update: (...args) =>
      serveChange(args, async (methods, scope, olds, news) => ({
        outs: toStored(await methods.update(scope, args[0], olds, news), scope.secrets),
      })),
    read: (id, stored = {}) =>
      serve(fromStored(stored), async (methods, scope) => {
        // The record keeps its format, because a new format would show as drift.
        const outputs = await methods.refresh(scope, id, fromStored(stored));
        return outputs ? { id, props: toStored(outputs, scope.secrets) } : { id: "", props: {} };
      }),
    delete: (id, stored) =>
      serve(fromStored(stored), (methods, scope) => methods.delete(scope, methods.recordOf(scope, id, stored))),
  };
}
