import { AsyncResource } from "node:async_hooks";
import type * as Pulumi from "@pulumi/pulumi";
import { messageOf } from "../../../provider/aws";
import { lazy, nextTurn } from "../../../provider/primitives";
import { divertRejections, realProcess } from "./test-runner";

const pulumi = lazy(() => require("@pulumi/pulumi") as typeof Pulumi);

/** An error without a stack trace, because the trace would show only this package's code. */
const errorWithoutStack = (message: string) => Object.assign(new Error(message), { stack: `Error: ${message}` });

/** Knows when a program under mocks is done, and makes sure that a failure reaches its test. */
export class Completion {
  private readonly jobs: Promise<unknown>[] = [];
  private readonly failures = new Set<string>();
  private onFailure?: () => void;
  private readonly firstFailure = new Promise<void>((resolve) => (this.onFailure = resolve));
  private resources = 0;
  private waiters = 0;

  /** Mocha ignores an unhandled rejection, and node:test blames the test in whose context an error is thrown. */
  private readonly throwInTest = AsyncResource.bind((error: Error) =>
    realProcess.nextTick(() => {
      throw error;
    }),
  );

  countResource(): void {
    this.resources++;
  }

  /**
   * Tracks a component's work. If the work fails, the promise never settles, so no dependent is created. If it rejected
   * instead, Pulumi would leave an unhandled rejection for each output, and no test could expect the failure.
   */
  async watch<Outputs extends object>(label: string, job: Promise<Outputs>): Promise<Outputs> {
    const ended = job.catch((error: unknown) => this.fail(`${label}: ${messageOf(error)}`));
    this.jobs.push(ended);
    return (await ended) ?? new Promise(() => undefined);
  }

  async settled(): Promise<void> {
    // An error in an `apply` shows in no other way.
    const restoreRejections = divertRejections((reason) => this.fail(messageOf(reason)));
    this.waiters++;
    // An `apply` may register more resources once the earlier ones are done.
    for (let seen = -1; seen !== this.resources;) {
      seen = this.resources;
      await nextTurn();
      // Under mocks there is no connection to close, so `disconnect` only waits for the registrations.
      await Promise.race([this.firstFailure, pulumi.runtime.disconnect()]);
      await Promise.all(this.jobs);
    }
    // Node reports a rejection only after the promises that are ready have settled.
    await nextTurn();
    this.waiters--;
    restoreRejections();
    if (this.failures.size) throw errorWithoutStack([...this.failures].join("\n"));
  }

  private fail(message: string): undefined {
    if (this.failures.has(message)) return;
    // After an error, Pulumi does not report the registrations that never end as leaks.
    void pulumi.log.error(message);
    if (!this.failures.size && !this.waiters) this.throwInTest(errorWithoutStack(message));
    this.failures.add(message);
    this.onFailure?.();
  }
}
