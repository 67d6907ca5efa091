// The child that Pulumi stores before a job. It gets the job's args, does no work, and holds the attempts that are open.
import { randomUUID } from "node:crypto";
import type { JsonObject } from "../primitives";
import { changesOf, fingerprintOf } from "./changes";
import { inputsOf, withIgnoredChanges } from "./check";
import { checkJob } from "./check-job";
import { deleteInterrupted } from "./interruptions";
import { parseAttempts, parseHistory, RECORDER_KEY } from "./protocol";
import type { Attempt, DeclaredInputs, DeploymentFacts, Inputs } from "./protocol";
import type { ChildProvider } from "./provider";
import { runInScope, type Deployment, type Scope } from "./scope";
import { fromStored, secret, toStored } from "./stored-state";

/** Its keys start with `__`, which keeps them out of diffs and saved plans. `__job` is absent if the job is refused. */
interface Stored extends JsonObject {
  __job?: JsonObject;
  __attempts?: string;
}

/** The attempt to store, if the job may run. */
async function attemptOf(scope: Scope, previous: Inputs | undefined, inputs: Inputs): Promise<Attempt[]> {
  const { deployment, memory } = scope;
  const { attemptId: id = "", last, deleteBeforeReplace, replaceOnChanges } = memory.facts ?? {};
  const answer = deployment.answers.of(inputs);
  if (answer === "skip") return [];
  // This child has the job's name, so a pattern that replaces the job replaces it too.
  const demand = !memory.attempts && last?.fingerprint ? "replaced" : answer && "forced";
  const { causes } = previous ? await changesOf(scope, previous, inputs, parseHistory(), { replaceOnChanges }) : {};
  const isNew = !last?.deleteKeys || Boolean(causes?.replacedByChange) || Boolean(causes?.replaced) || !!demand;
  memory.hasAttempt = true;
  return [
    { id, time: new Date(deployment.clock.now()).toISOString(), inputs, last, demand, isNew, deleteBeforeReplace },
  ];
}

export function attemptsFor(deployment: Deployment): ChildProvider {
  /** By the URN of the component: the job's inputs when this child was last checked. */
  const previous = new Map<string, Inputs | undefined>();

  /** Works in the job's scope, unless the job is refused or has not been checked. */
  const inScope = async <Value>({ __job }: Stored, work: (scope: Scope, inputs: Inputs) => Promise<Value> | Value) => {
    const inputs = __job && fromStored(__job);
    if (!inputs || !previous.has(inputs.component)) return undefined;
    return runInScope(deployment, inputs, async (scope) => work(scope, inputs));
  };

  async function open({ __attempts }: Stored, { __job, ...rest }: Stored): Promise<JsonObject> {
    const added = await inScope({ __job }, async (scope, inputs) => ({
      __attempts: secret(
        JSON.stringify([
          ...parseAttempts(__attempts),
          ...(await attemptOf(scope, previous.get(inputs.component), inputs)),
        ]),
      ),
      __deployment: scope.memory.facts?.attemptId,
    }));
    return { ...rest, ...(__attempts && { __attempts: secret(__attempts) }), ...added };
  }

  return {
    async check({ __job }: Stored, news) {
      const facts = news.facts as DeploymentFacts;
      const olds = __job && fromStored(__job);
      const given = withIgnoredChanges(inputsOf(news as unknown as DeclaredInputs, facts), olds, facts.ignoreChanges);
      deployment.accounts.knownSettings.add(given.aws.settings);
      // What is refused here is refused again when the job is checked, which reports it. No attempt is stored then.
      const checked = await runInScope(deployment, given, async (scope) => {
        Object.assign(scope.memory, { facts, given });
        deployment.answers.of(given);
        const inputs = toStored(await checkJob(scope, olds, given, facts), scope.secrets);
        previous.set(given.component, olds);
        return inputs;
      }).catch(() => __job && secret(__job));
      return { inputs: { __provider: news.__provider, [RECORDER_KEY]: "Attempt", ...(checked && { __job: checked }) } };
    },
    async diff(_, olds: Stored, news) {
      const changes = await inScope(news, ({ memory }, inputs) => {
        memory.attempts = parseAttempts(olds.__attempts);
        const isChanged = !!inputs.unknown || fingerprintOf(inputs) !== memory.facts?.last?.fingerprint;
        return isChanged || memory.attempts.length > 0 || deployment.answers.of(inputs) === "run";
      });
      return { changes: changes ?? false };
    },
    create: async (news) => ({ id: randomUUID(), outs: await open({}, news) }),
    update: async (_, olds, news) => ({ outs: await open(olds, news) }),
    read: async (id, olds = {}) => ({ id, props: await open(olds, olds) }),
    async delete(_, { __attempts }: Stored) {
      for (const attempt of parseAttempts(__attempts).filter(({ isNew }) => isNew)) {
        await runInScope(deployment, attempt.inputs, (scope) => deleteInterrupted(scope, attempt));
      }
    },
  };
}
