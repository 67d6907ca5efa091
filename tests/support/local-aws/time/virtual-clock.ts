import type { Clock } from "../../../../provider/primitives/clock";

/** Work that the event loop will finish by itself. The SDK reads files during a client's first call. */
const UNFINISHED = /^(FSReq|CloseReq|FileHandleCloseReq|Immediate)/;

/** Shared, so that two clocks do not take each other's turns for work and wait for ever. */
let turnsQueued = 0;

function eventLoopIsBusy(): boolean {
  return process.getActiveResourcesInfo().filter((resource) => UNFINISHED.test(resource)).length > turnsQueued;
}

/**
 * A clock that jumps to the earliest wake-up whenever the process is idle. It cannot see a real timer or another
 * process, so it does not wait for them: give SDK clients `retriesOn(clock)`, and the Pulumi engine the system's clock.
 */
export class VirtualClock implements Clock {
  /** Latest first, so that the next to wake is the cheapest to remove. */
  private readonly sleepers: { at: number; wake: () => void }[] = [];
  private readonly busyChecks = new Set<() => boolean>();
  private turnQueued = false;
  private stopped = false;

  constructor(private time = Date.now()) {}

  now(): number {
    return this.time;
  }

  sleep(milliseconds: number): Promise<void> {
    return new Promise((wake) => {
      if (this.stopped || milliseconds === Infinity) return;
      const at = this.time + Math.max(0, milliseconds || 0);
      this.sleepers.splice(this.sleepers.findLastIndex((other) => other.at > at) + 1, 0, { at, wake });
      this.queueTurn();
    });
  }

  /** Keeps time still whenever `isBusy` says so, until the returned function is called. */
  holdWhile(isBusy: () => boolean): () => void {
    this.busyChecks.add(isBusy);
    return () => this.busyChecks.delete(isBusy);
  }

  /** Wakes nobody from now on, so that an abandoned polling loop cannot keep the process alive. */
  stop(): void {
    this.stopped = true;
    this.sleepers.length = 0;
  }

  private queueTurn(): void {
    if (this.turnQueued || this.sleepers.length === 0) return;
    this.turnQueued = true;
    turnsQueued++;
    // An immediate runs only once every promise that can settle has done so.
    setImmediate(() => {
      this.turnQueued = false;
      turnsQueued--;
      if (!eventLoopIsBusy() && ![...this.busyChecks].some((isBusy) => isBusy())) this.wakeEarliest();
      this.queueTurn();
    });
  }

  private wakeEarliest(): void {
    const sleeper = this.sleepers.pop();
    if (!sleeper) return;
    this.time = sleeper.at;
    sleeper.wake();
  }
}
