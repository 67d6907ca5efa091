import type { dynamic } from "@pulumi/pulumi";
import { messageOf } from "../aws/errors";
import { createContext, type LogSink } from "../lifecycle/context";
import type { JsonObject } from "../lifecycle/json";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { parse } from "../lifecycle/properties";
import type { Secrets } from "../lifecycle/text";
import { openAccount, type Account, type Surroundings } from "./account";
import { checkKnownProperties, completeInputs } from "./check";
import { livesOn, needsUpdate, replacements } from "./diff";
import type { Print } from "./engine-log";
import type { Job } from "./job";
import { loadLifecycle } from "./load";
import { create, idOf, refresh, remove, update } from "./operations";
import { FORMAT, hasUnknown, seal, secretsOf, type Declared, type Inputs, type Outputs, type Passing } from "./record";

export type Provider = Required<Omit<dynamic.ResourceProvider<JsonObject, JsonObject>, "configure">>;

const placeOf = ({ component, lifecycle }: Declared) => `${lifecycle.type} ${component}`;

/** What one method has to work with. Nothing is opened before it is needed: deleting a read needs no credentials. */
interface Scope {
  lifecycle: AnyLifecycle;
  secrets: Secrets;
  job: () => Promise<Job>;
}

/** The dynamic provider. One serves one deployment, and knows no particular lifecycle. */
export function createProvider(surroundings: Surroundings & { print: Print }): Provider {
  const { clock, print } = surroundings;
  const accounts = new Map<string, Promise<Account>>();
  /** By `placeOf`: what this deployment is about to replace, and what it has created or keeps. */
  const outgoing = new Map<string, Outputs>();
  const current = new Map<string, Outputs>();

  /** Runs a method. Whatever goes wrong comes out as one plain message, with no secret in it. */
  async function within<Value>(
    record: Inputs,
    method: (scope: Scope) => Value | Promise<Value>,
    region = record.aws.region,
  ) {
    const secrets = secretsOf(record);
    const stop = new AbortController();
    let printed = Promise.resolve();
    const sink: LogSink = (level, line) => void (printed = printed.then(() => print(record.component, level, line)));
    try {
      if (record.format > FORMAT)
        throw new Error("A newer release of pulumi-aws-custom-resources wrote this state. Upgrade it.");
      const lifecycle = await loadLifecycle(record.lifecycle);
      const job = async () => {
        const aws = { region, settings: record.aws.settings };
        const opening = accounts.get(JSON.stringify(aws)) ?? openAccount(aws, surroundings);
        accounts.set(JSON.stringify(aws), opening);
        const account = await opening;
        const mode = record.lambda ? "lambda" : "local";
        const context = createContext({ mode, clock, signal: stop.signal, clients: account.clients, secrets, sink });
        return { lifecycle, account, context, secrets };
      };
      return await method({ lifecycle, secrets, job });
    } catch (error) {
      // eslint-disable-next-line preserve-caught-error -- the cause may hold a secret
      throw new Error(secrets.redact(messageOf(error)));
    } finally {
      stop.abort();
      await printed;
    }
  }

  const provider = {
    async check(olds: Partial<Inputs>, { passing, ...declared }: Declared & { passing: Passing }) {
      const given = { ...declared, format: FORMAT, secretProperties: passing.secretProperties };
      try {
        return await within(given, async ({ lifecycle, secrets, job }) => {
          await checkKnownProperties(lifecycle, given);
          const known = !hasUnknown([given.properties, given.aws]);
          return { inputs: seal(known ? await completeInputs(await job(), olds, given, passing) : given, secrets) };
        });
      } catch (error) {
        // A failure with a property would print as "property … value {<nil>} has a problem".
        return { inputs: declared, failures: [{ property: "", reason: (error as Error).message }] };
      }
    },

    diff: (_: string, olds: Outputs, news: Inputs) =>
      within({ ...news, format: olds.format }, ({ lifecycle }) => {
        const replaces = replacements(lifecycle, olds, news);
        (replaces.length ? outgoing : current).set(placeOf(news), olds);
        return { changes: replaces.length > 0 || needsUpdate(olds, news), replaces };
      }),

    create: (inputs: Inputs) =>
      within(inputs, async ({ secrets, job }) => {
        const ready = await job();
        const id = idOf(ready, inputs);
        const outputs = await create(ready, id, inputs, outgoing.get(placeOf(inputs))?.revision);
        current.set(placeOf(inputs), outputs);
        return { id, outs: seal(outputs, secrets) };
      }),

    update: (id: string, olds: Outputs, news: Inputs) =>
      within(news, async ({ secrets, job }) => {
        secretsOf(olds, secrets);
        return { outs: seal(await update(await job(), id, olds, news), secrets) };
      }),

    read: (id: string, olds: Outputs) =>
      within(olds, async ({ lifecycle, secrets, job }) => {
        const outputs = lifecycle.readOnly ? await refresh(await job(), id, olds) : olds;
        return outputs ? { id, props: seal(outputs, secrets) } : { id: "", props: {} };
      }),

    delete: (id: string, olds: Outputs) =>
      within(
        olds,
        async ({ lifecycle, job }) => {
          if (!lifecycle.delete || lifecycle.deletes?.(await parse(lifecycle, olds.properties)) === false) return;
          if (!livesOn(lifecycle, olds, current.get(placeOf(olds)))) await remove(await job(), id, olds);
        },
        olds.target?.region,
      ),
  };
  return provider as unknown as Provider;
}
