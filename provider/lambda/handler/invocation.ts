import { isOutcomeUnknown, messageOf } from "../../aws";
import {
  startOrPoll,
  isPending,
  pollDelayMs,
  type AnyLifecycle,
  type JsonResult,
  type Pending,
  type TemplateHooks,
} from "../../lifecycle";
import { shorten, type Clock } from "../../primitives";
import { wrapComponentResponse, componentAnswer, succeedInRollback, templateAnswer } from "./answer";
import { wasNeverCreated, type Event, type Handover, type Operation } from "./event";
import { EventContext } from "./event-context";
import { handOver, MAX_HANDOVERS } from "./handover";
import type { Answer } from "./reply";
import type { Rollback } from "./rollback";
import type { Schedule } from "./schedule";

export interface Runtime {
  load: () => AnyLifecycle | Promise<AnyLifecycle>;
  /** What an event of a template's resource asks for. A component's own function has none. */
  resolveOperation?: (lifecycle: AnyLifecycle, eventContext: EventContext) => Promise<Operation | undefined>;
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
  private readonly eventContext: EventContext;
  private lifecycle?: AnyLifecycle & TemplateHooks;
  /** The work that has begun, and where it stood last. */
  private pending?: Pick<Handover, "work" | "progress">;

  constructor(
    private readonly event: Event,
    private readonly runtime: Runtime,
  ) {
    this.eventContext = new EventContext(event, runtime.clock, runtime.schedule, runtime.settings);
  }

  /**
   * Returns an answer before the deadline, and never throws.
   * Undefined means that a later invocation will answer, or that nobody waits for an answer.
   */
  async serve(): Promise<Answer | undefined> {
    const { event, eventContext } = this;
    // A component's resource only carries a call, so its Delete means nothing. A real delete arrives as a new call.
    if (event.RequestType === "Delete" && (eventContext.request || wasNeverCreated(event))) {
      eventContext.context.log.info("Nothing to delete: this function has created nothing under that id.");
      return {};
    }

    // Each call is a new resource. An Update can only come from a change of the stack's tags, and repeats nothing.
    if (event.RequestType === "Update" && eventContext.request?.call) {
      return wrapComponentResponse(event, {
        undeliverable: "The CloudFormation stack no longer has this call's result. Try again.",
      });
    }

    // Lambda keeps an event that it has throttled for up to six hours. By then the stack may have been rolled back.
    if (this.runtime.clock.now() >= this.runtime.schedule.givenUpAt) {
      console.error("Dropped an event that came too late.");
      return undefined;
    }

    const answer = await this.attempt().catch((error: unknown) => this.giveUp(error));
    eventContext.abort();
    return answer?.reason === undefined
      ? answer
      : this.answerFailure(answer.id, eventContext.context.redact(answer.reason));
  }

  private async attempt(): Promise<Answer | undefined> {
    const { schedule, crash, functionArn } = this.runtime;
    const outcome = await this.awaitUntil(schedule.workEndsAt, Promise.race([crash, this.perform()]));
    if (!("progress" in outcome)) return outcome;
    // The hand-over has a later deadline than the work. If it were cut short, both invocations could answer.
    await this.awaitUntil(schedule.answerBy, handOver(this.event, outcome, functionArn, this.eventContext.context));
    return undefined;
  }

  private async perform(): Promise<Answer | Handover> {
    const { event, eventContext } = this;
    const lifecycle = (this.lifecycle = await loadLifecycle(this.runtime.load));
    const work = event.Handover?.work ?? (await this.findOperation(lifecycle));
    if (!work) return eventContext.request ? componentAnswer(lifecycle, eventContext, {}) : {};

    const step = await this.runUntilHandover(lifecycle, work);
    if (!isPending(step)) return this.answerOf(lifecycle, work, step);
    const count = (event.Handover?.count ?? 0) + 1;
    if (count > MAX_HANDOVERS) throw this.timeoutError();
    const { receivedAt } = this.runtime.schedule;
    return {
      work,
      progress: step,
      count,
      receivedAt,
      secrets: [...eventContext.secrets.all],
      warnings: eventContext.warnings,
    };
  }

  /** Returns undefined when there is nothing to do. */
  private async findOperation(lifecycle: AnyLifecycle): Promise<Operation | undefined> {
    const { request } = this.eventContext;
    const { resolveOperation } = this.runtime;
    if (request?.format === 1) return request.call && { call: request.call };
    if (!request && resolveOperation) return resolveOperation(lifecycle, this.eventContext);
    throw new Error(
      request
        ? "This function cannot read the component's request. If it is older than the component, upgrade it."
        : "This function belongs to a component. Give a template the token of a shared function.",
    );
  }

  private answerOf(lifecycle: AnyLifecycle, work: Operation, done: JsonResult): Answer {
    const { eventContext } = this;
    return eventContext.request
      ? componentAnswer(lifecycle, eventContext, done)
      : templateAnswer(lifecycle, eventContext, work, done);
  }

  /** Fails the work. What it has created so far goes into the answer, so that it can still be deleted. */
  private giveUp(error: unknown): Answer {
    const { lifecycle, pending, eventContext } = this;
    const message = messageOf(error);
    const reason = eventContext.request ? message : (lifecycle?.inTemplateTerms?.(message) ?? message);
    // A failure would roll the component's stack back, and leave no trace of a call that may have happened.
    if (eventContext.request?.asks && isOutcomeUnknown(error)) {
      const undeliverable = shorten(eventContext.context.redact(reason), 1000);
      return wrapComponentResponse(this.event, { undeliverable, isUnknown: true });
    }
    const result: JsonResult | undefined = pending?.progress && lifecycle?.resultSoFar?.(pending.progress.pending);
    return lifecycle && pending && result
      ? this.answerOf(lifecycle, pending.work, { ...result, failure: reason })
      : { reason };
  }

  /** Begins or resumes the work, and polls it until it is done or must be handed over. */
  private async runUntilHandover(lifecycle: AnyLifecycle, work: Operation): Promise<JsonResult | Pending<unknown>> {
    const { call, region } = work;
    const { clock, schedule } = this.runtime;
    const context = this.eventContext.contextIn(region);
    const isRollback = async () => {
      const rollback = await this.eventContext.rollback();
      if (rollback.problem) throw new Error(rollback.problem);
      return rollback.isRollback === true;
    };
    for (let progress = this.event.Handover?.progress; ;) {
      this.pending = { work, progress };
      // Abandoned work resumes when Lambda thaws the container for another event, and must then stop.
      context.signal.throwIfAborted();
      const step = await startOrPoll(lifecycle, call, progress, context, isRollback);
      if (!isPending(step)) return step;
      progress = this.pending.progress = step;
      const wakeAt = Math.min(clock.now() + pollDelayMs(step), schedule.handOverAt, schedule.workEndsAt);
      await clock.sleep(Math.max(0, wakeAt - clock.now()));
      if (wakeAt === schedule.handOverAt) return step;
      if (wakeAt === schedule.workEndsAt) throw this.timeoutError();
    }
  }

  private async answerFailure(id: string | undefined, reason: string): Promise<Answer> {
    const { event, eventContext } = this;
    console.error(reason);
    if (event.RequestType === "Delete") {
      const advice = `If this fails the stack's deletion, delete the stack again. To skip this step, add --retain-resources ${event.LogicalResourceId}.`;
      return { reason: `${reason}\n${advice}` };
    }
    const rollback = await this.awaitUntil(this.runtime.schedule.answerBy, eventContext.rollback()).catch(
      (): Rollback => ({}),
    );
    if (!rollback.isRollback) return { id, reason };
    console.warn("Answering SUCCESS all the same, since a failure in a rollback would leave the stack stuck.");
    return succeedInRollback(this.lifecycle, eventContext, rollback.earlierId);
  }

  /** Stops waiting for a promise at a set time. */
  private awaitUntil<Value>(time: number, promise: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => reject(this.timeoutError()), Math.max(0, time - this.runtime.clock.now()));
      void promise.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }

  private timeoutError(): Error {
    const { clock, schedule } = this.runtime;
    const seconds = Math.round((clock.now() - schedule.receivedAt) / 1000);
    const limit = schedule.handOverAt === Infinity ? "ServiceTimeout" : "the function's timeout";
    return new Error(
      `The work had not finished after ${seconds} s, which is all that ${limit} allows. It may still be running.`,
    );
  }
}

async function loadLifecycle(load: Runtime["load"]): Promise<AnyLifecycle> {
  try {
    const lifecycle = (await load()) as AnyLifecycle | undefined;
    if (!lifecycle?.schema) throw new Error("its file does not export it");
    return lifecycle;
  } catch (error) {
    throw new Error("The lifecycle failed to load", { cause: error });
  }
}
