// What the `dict` command's lock and its retries rely on.
import { setTimeout } from "node:timers/promises";
import { paginateGetParameterHistory, type PutParameterRequest } from "@aws-sdk/client-ssm";
import { experiment, type Assumption, type Context } from "../experiment";
import { expect, NotHeld, NotTried } from "../findings";
import { until } from "../polling";
import { TAG } from "../run";

const [RACES, WRITERS] = [5, 5];
const REFUSALS = ["ParameterAlreadyExists", "TooManyUpdates", "ThrottlingException"];

interface Write {
  value: string;
  /** "written", or the error's name. */
  outcome: string;
}

/** Sends one request from several writers at once. Each has a value of its own, and tries only once. */
async function writeAtOnce({ run }: Context, request: Omit<PutParameterRequest, "Value">): Promise<Write[]> {
  // Parameter Store takes only a few writes a second, and the stories write too.
  await setTimeout(run.isEmulator ? 0 : 5000);
  run.signal.throwIfAborted();
  const writes = Array.from({ length: WRITERS }, async (_, writer) => {
    const value = `${request.Overwrite ? "overwritten" : "created"} by ${writer}`;
    const error = await run.ssmWithoutRetries.putParameter({ ...request, Value: value }).then(
      () => undefined,
      (thrown: Error) => thrown,
    );
    return { value, outcome: error?.name ?? "written", error };
  });
  // No error is thrown until all have ended, so that none creates the parameter after the clean-up.
  return (await Promise.all(writes)).map(({ error, ...write }) => {
    if (error && !REFUSALS.includes(error.name)) throw error;
    return write;
  });
}

async function valuesOf({ run }: Context, Name: string): Promise<string[]> {
  const values: string[] = [];
  try {
    for await (const page of paginateGetParameterHistory({ client: run.ssm }, { Name })) {
      values.push(...(page.Parameters ?? []).map(({ Value = "" }) => Value));
    }
  } catch (error) {
    if ((error as Error).name !== "ParameterNotFound") throw error;
  }
  return values;
}

async function race(context: Context, Name: string) {
  const { run, cleanup } = context;
  cleanup.add(`the parameter ${Name}`, () => run.ssm.deleteParameters({ Names: [Name] }));
  const creates = await writeAtOnce(context, { Name, Type: "String", Tags: [{ Key: TAG, Value: run.id }] });
  // An overwrite of a parameter that does not exist would create it without its tag.
  if (!creates.some(({ outcome }) => outcome === "written")) return { creates, overwrites: [], stored: [] };
  const overwrites = await writeAtOnce(context, { Name, Type: "String", Overwrite: true });

  // Once the history shows a later write, it shows all that the race has stored.
  await run.ssm.putParameter({ Name, Value: "last", Overwrite: true });
  const stored = await until({ for: "the last write to be read back", seconds: 60, signal: run.signal }, async () => {
    const values = await valuesOf(context, Name);
    return values.includes("last") ? values : undefined;
  }).catch((error: Error) => {
    // A history that lags says nothing about either claim.
    throw error instanceof NotHeld ? new Error(error.message) : error;
  });
  return { creates, overwrites, stored };
}

const races = experiment(async (context) => {
  const results = [];
  for (let index = 0; index < RACES; index++) results.push(await race(context, `/${context.run.id}/raced-${index}`));
  return results;
});

const having = (outcome: string, writes: Write[]) => writes.filter((it) => it.outcome === outcome);

export const parameters: Assumption[] = [
  {
    claim: "Only one of several simultaneous creates of a parameter succeeds",
    notOnEmulator: "an emulator takes one write at a time",
    async try(context) {
      const contested = (await races(context))
        .map(({ creates }) => creates.filter(({ outcome }) => outcome !== "ThrottlingException"))
        .filter((creates) => creates.length > 1);
      const winners = contested.map((creates) => having("written", creates).length);
      if (winners.every((count) => count === 0)) throw new NotTried("in no race did a create succeed beside another");
      return expect(Math.max(...winners) === 1, { winners, writers: contested.map(({ length }) => length) });
    },
  },
  {
    claim: "A write that is answered with TooManyUpdates has written nothing",
    notOnEmulator: "only the real Parameter Store can answer this",
    async try(context) {
      const refused = (await races(context))
        .filter(({ stored }) => stored.length > 0)
        .flatMap(({ creates, overwrites, stored }) =>
          having("TooManyUpdates", [...creates, ...overwrites]).map(({ value }) => stored.includes(value)),
        );
      if (refused.length === 0) throw new NotTried("no write was answered with TooManyUpdates");
      return expect(!refused.includes(true), { refused: refused.length, stored: refused.filter(Boolean).length });
    },
  },
];
