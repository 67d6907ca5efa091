// CUSTOM_RESOURCES_SKIP names the components whose work this deployment records as done, without doing it.
import { printable, suggest } from "../primitives";

export const SKIP_VARIABLE = "CUSTOM_RESOURCES_SKIP";

export class SkipList {
  private readonly names: Set<string>;
  /** The names of the components that could be skipped. Undefined in a process that has served no resource. */
  private seen?: Set<string>;

  constructor(text = "") {
    this.names = new Set(text.split(",").map((name) => name.trim()));
    this.names.delete("");
  }

  /**
   * @param isJob False for a read, and for the child that owns a CloudFormation stack, which must always be deleted.
   */
  skips(name: string, isJob: boolean): boolean {
    this.seen ??= new Set();
    if (isJob) this.seen.add(name);
    return isJob && this.names.has(name);
  }

  /** A warning for each name that has matched nothing. Call this once the deployment is over. */
  warnings(): string[] {
    const { seen = this.names } = this;
    const unmatched = [...this.names].filter((name) => !seen.has(name));
    return unmatched.map((name) =>
      printable(
        `${SKIP_VARIABLE} names ${JSON.stringify(name)}, but this deployment found no component of that name with work to skip.` +
          (suggest(name, seen) || " A preview does not see a component that is being deleted."),
      ),
    );
  }
}
