import { messageOf } from "./findings";

/** What has to be removed, the latest first. One failure does not keep the rest from being removed. */
export class Cleanup {
  /** Each thing that may still exist, and why. */
  readonly failures: string[] = [];
  private readonly pending: { what: string; remove: () => Promise<unknown> }[] = [];

  add(what: string, remove: () => Promise<unknown>): void {
    this.pending.push({ what, remove });
  }

  async run(): Promise<void> {
    for (const { what, remove } of this.pending.splice(0).reverse()) {
      await remove().catch((error: unknown) => this.failures.push(`${what}: ${messageOf(error)}`));
    }
  }
}
