import type * as Lambda from "@aws-sdk/client-lambda";
import { createClients } from "../aws/clients";
import { messageOf } from "../aws/errors";
import { advance, isPending, pauseOf } from "../lifecycle/call";
import type { Clock } from "../lifecycle/clock";
import { createContext, type LogSink } from "../lifecycle/context";
import type { AnyLifecycle } from "../lifecycle/lifecycle";
import { Secrets } from "../lifecycle/text";
import { REQUEST_PROPERTY } from "./component-protocol";
import { wasNeverCreated, type Event } from "./event";
import type { Answer } from "./reply";
import { rollbackOf, type Rollback } from "./rollback";
import { answerOf, requestOf, workOf, type Delivery } from "./work";

/** Lambda cuts a chain of self-invocations at about 16. */
const MAX_HANDOVERS = 14;
/** How long a denial is taken for a new role that has not spread through IAM yet. */
const ROLE_LAG_MS = 15_000;

export interface Invocation {
  event: Event;
  load: () => AnyLifecycle | Promise<AnyLifecycle>;
  functionArn: string;
  /** When Lambda ends this invocation. */
  deadline: number;
  clock: Clock;
}

/** Serves an event before the deadline, and never throws. Undefined means that another invocation will answer. */
export async function serve(invocation: Invocation): Promise<Answer | undefined> {
  const { event, clock, deadline } = invocation;
  // A component's resource is only a messenger: what is to be deleted comes as a call of its own.
  const isMessenger = REQUEST_PROPERTY in event.ResourceProperties;
  if (event.RequestType === "Delete" && (isMessenger || wasNeverCreated(event))) return {};

  const secrets = new Secrets();
  secrets.add(event.ResponseURL);
  const warnings: string[] = [];
  const sink: LogSink = (level, line) => {
    if (level === "warn") warnings.push(line);
    console[level === "warn" ? "warn" : "log"](line);
  };
  const stop = new AbortController();
  const contextWith = (deniedUntil?: number) => {
    const clients = createClients({ region: process.env.AWS_REGION ?? "", clock, deniedUntil });
    return createContext({ mode: "lambda", clock, signal: stop.signal, clients, secrets, sink });
  };
  let context = contextWith();
  let lookup: Promise<Rollback | undefined> | undefined;
  const rollback = () => (lookup ??= rollbackOf(event, context));
  let delivery: Delivery | undefined;

  // What is kept back is for the look at a rollback, and for the reply.
  const reserve = Math.min(15_000, (deadline - clock.now()) / 5);
  try {
    return await guarded(deadline - reserve - clock.now(), async () => {
      const request = requestOf(event);
      if (request?.freshRole && !event.Handover) context = contextWith(clock.now() + ROLE_LAG_MS);
      delivery = { event, request, lifecycle: await loaded(invocation), context, secrets, warnings, rollback };
      return perform(delivery, invocation);
    });
  } catch (error) {
    stop.abort();
    const reason = context.redact(messageOf(error));
    console.error(reason);
    const served = delivery;
    if (!served || served.lifecycle.readOnly) return { reason };
    // A failure during a rollback would leave the stack in UPDATE_ROLLBACK_FAILED.
    const excuse = async () => ((await rollback()) ? answerOf(served, undefined, {}) : { reason });
    return await guarded(reserve / 2, excuse).catch(() => ({ reason }));
  } finally {
    stop.abort();
  }
}

async function loaded({ load }: Invocation): Promise<AnyLifecycle> {
  try {
    const lifecycle = (await load()) as AnyLifecycle | undefined;
    if (!lifecycle?.schema) throw new Error("its file does not export it");
    return lifecycle;
  } catch (error) {
    throw new Error(`The lifecycle failed to load: ${messageOf(error)}`, { cause: error });
  }
}

async function perform(delivery: Delivery, invocation: Invocation): Promise<Answer | undefined> {
  const { event, lifecycle, context } = delivery;
  const { clock, deadline } = invocation;
  const handOverAt = deadline - Math.min(120_000, (deadline - clock.now()) / 2);
  const { count = 0, receivedAt = clock.now() } = event.Handover ?? {};
  const patience = (Number(event.ResourceProperties.ServiceTimeout) || 3600) * 1000;
  const giveUpAt = receivedAt + patience - Math.min(60_000, patience / 10);
  const isRollback = async () => !delivery.request && Boolean(await delivery.rollback());

  const work = event.Handover?.work ?? (await workOf(delivery));
  if (!work) return answerOf(delivery, work, {});

  let progress = event.Handover?.progress;
  for (;;) {
    const step = await advance(lifecycle, work.call, progress, context, isRollback);
    context.signal.throwIfAborted();
    if (!isPending(step)) return answerOf(delivery, work, step);
    progress = step;
    await clock.sleep(Math.max(0, Math.min(pauseOf(step), handOverAt - clock.now(), giveUpAt - clock.now())));
    const outOfTime = clock.now() >= handOverAt;
    if (clock.now() >= giveUpAt || (outOfTime && count >= MAX_HANDOVERS)) {
      const seconds = Math.round((clock.now() - receivedAt) / 1000);
      throw new Error(
        `The work was still going after ${seconds} s, and CloudFormation can wait no longer. It may yet finish.`,
      );
    }
    if (outOfTime) break;
  }

  // eslint-disable-next-line @typescript-eslint/no-require-imports -- most requests never pay for loading it
  const { LambdaClient, InvokeCommand } = require("@aws-sdk/client-lambda") as typeof Lambda;
  const next: Event = { ...event, Handover: { work, progress, count: count + 1, receivedAt } };
  const invoke = {
    FunctionName: invocation.functionArn,
    InvocationType: "Event",
    Payload: JSON.stringify(next),
  } as const;
  await context.client(LambdaClient).send(new InvokeCommand(invoke));
  context.log.info("The work goes on in a new invocation.");
  return undefined;
}

/** Rejects when the work does, takes too long, or throws where nobody catches it, which would end the process. */
async function guarded<Value>(milliseconds: number, work: () => Promise<Value>): Promise<Value> {
  let fail: (error: unknown) => void = () => undefined;
  const failure = new Promise<never>((_, reject) => (fail = reject));
  const late = new Error(
    `The lifecycle did not finish in the ${Math.round(milliseconds / 1000)} s that its function had.`,
  );
  const timer = setTimeout(fail, milliseconds, late);

  const emitter: NodeJS.EventEmitter = process;
  const restores = ["uncaughtException", "unhandledRejection"].map((name) => {
    const runtimes = emitter.listeners(name) as (() => void)[];
    emitter.removeAllListeners(name).on(name, fail);
    return () => runtimes.reduce((it, listener) => it.on(name, listener), emitter.off(name, fail));
  });
  try {
    return await Promise.race([failure, work()]);
  } finally {
    clearTimeout(timer);
    for (const restore of restores) restore();
  }
}
