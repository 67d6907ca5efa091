import { messageOf } from "../aws/errors";
import { advance, isPending, pauseOf, type Done } from "../lifecycle/call";
import type { Clock } from "../lifecycle/clock";
import type { AnyLifecycle, Pending } from "../lifecycle/lifecycle";
import { componentAnswer, excuse, templateAnswer } from "./answer";
import { Delivery } from "./delivery";
import { wasNeverCreated, type Event, type Handover, type Work } from "./event";
import { handOver, MAX_HANDOVERS } from "./handover";
import type { History } from "./history";
import type { Answer } from "./reply";
import type { Schedule } from "./schedule";
import { workOf } from "./work";

export interface Runtime {
  load: () => AnyLifecycle | Promise<AnyLifecycle>;
  functionArn: string;
  schedule: Schedule;
  clock: Clock;
  /** Rejects with an error that nobody caught. */
  crash: Promise<never>;
  /** The seam for tests: more settings for every AWS client. */
  settings?: object;
}

/** One run of the function for one event. */
export class Invocation {
  private readonly delivery: Delivery;
  private lifecycle?: AnyLifecycle;

  constructor(
    private readonly event: Event,
    private readonly runtime: Runtime,
  ) {
    this.delivery = new Delivery(event, runtime.clock, runtime.settings);
  }

  /** Comes to an answer in time, and never throws. Undefined means that a later invocation will answer. */
  async serve(): Promise<Answer | undefined> {
    const { event, delivery } = this;
    // A component's resource is only a messenger: what is to be deleted comes as a call of its own.
    if (event.RequestType === "Delete" && (delivery.request || wasNeverCreated(event))) {
      delivery.context.log.info("Nothing to delete: this function has created nothing under that id.");
      return {};
    }

    const answer = await this.attempt().catch((error: unknown): Answer => ({ reason: messageOf(error) }));
    delivery.abort();
    return answer?.reason === undefined ? answer : this.failed(answer.id, delivery.context.redact(answer.reason));
  }

  private async attempt(): Promise<Answer | undefined> {
    const { schedule, crash, functionArn } = this.runtime;
    const outcome = await this.by(schedule.workEndsAt, Promise.race([crash, this.perform()]));
    if (!("progress" in outcome)) return outcome;
    // Apart from the work, so that a hand-over which begins at the last moment is not cut short and answered twice.
    await this.by(schedule.answerBy, handOver(this.event, outcome, functionArn, this.delivery.context));
    return undefined;
  }

  private async perform(): Promise<Answer | Handover> {
    const { event, delivery } = this;
    const lifecycle = (this.lifecycle = await loaded(this.runtime.load));
    const work = event.Handover?.work ?? (await workOf(lifecycle, delivery));
    if (!work) return delivery.request ? componentAnswer(lifecycle, delivery, {}) : {};

    const step = await this.pursue(lifecycle, work);
    if (!isPending(step)) {
      return delivery.request
        ? componentAnswer(lifecycle, delivery, step)
        : templateAnswer(lifecycle, delivery, work, step);
    }
    const count = (event.Handover?.count ?? 0) + 1;
    if (count > MAX_HANDOVERS) throw this.overdue();
    const { receivedAt } = this.runtime.schedule;
    return { work, progress: step, count, receivedAt, secrets: [...delivery.secrets.all] };
  }

  /** Begins or resumes the work, and polls it until it is done or must be handed over. */
  private async pursue(lifecycle: AnyLifecycle, { call, region }: Work): Promise<Done | Pending<unknown>> {
    const { clock, schedule } = this.runtime;
    const context = this.delivery.contextIn(region);
    const isRollback = async () => (await this.delivery.history()).isRollback === true;
    for (let progress = this.event.Handover?.progress; ;) {
      // Work that was given up wakes with the container's next event, and must then do no more.
      context.signal.throwIfAborted();
      const step = await advance(lifecycle, call, progress, context, isRollback);
      if (!isPending(step)) return step;
      progress = step;
      const wakeAt = Math.min(clock.now() + pauseOf(step), schedule.handOverAt, schedule.workEndsAt);
      await clock.sleep(Math.max(0, wakeAt - clock.now()));
      if (wakeAt === schedule.handOverAt) return step;
      if (wakeAt === schedule.workEndsAt) throw this.overdue();
    }
  }

  private async failed(id: string | undefined, reason: string): Promise<Answer> {
    const { event, delivery } = this;
    console.error(reason);
    if (event.RequestType === "Delete") {
      const wayOut = `If the stack's deletion fails on this, delete it again, or with --retain-resources ${event.LogicalResourceId} to skip this step.`;
      return { reason: `${reason}\n${wayOut}` };
    }
    const history = await this.by(this.runtime.schedule.answerBy, delivery.history()).catch((): History => ({}));
    if (!history.isRollback) return { id, reason };
    console.warn("Answering SUCCESS all the same, since a failure in a rollback would leave the stack stuck.");
    return excuse(this.lifecycle, delivery, history.earlierId);
  }

  /** Stops waiting for a promise at a set time. */
  private by<Value>(time: number, promise: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(this.overdue()), Math.max(0, time - this.runtime.clock.now()));
      void promise.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  private overdue(): Error {
    const { clock, schedule } = this.runtime;
    const seconds = Math.round((clock.now() - schedule.receivedAt) / 1000);
    const limit = schedule.handOverAt === Infinity ? "ServiceTimeout" : "the function's timeout";
    return new Error(`The work had not finished after ${seconds} s, and ${limit} allows no more. It may still go on.`);
  }
}

async function loaded(load: Runtime["load"]): Promise<AnyLifecycle> {
  try {
    const lifecycle = (await load()) as AnyLifecycle | undefined;
    if (!lifecycle?.schema) throw new Error("its file does not export it");
    return lifecycle;
  } catch (error) {
    throw new Error("The lifecycle failed to load", { cause: error });
  }
}
