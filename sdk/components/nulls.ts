// A mistyped key is no error in YAML or JavaScript: it gives null or undefined, which some args accept.
import * as pulumi from "@pulumi/pulumi";
import { printable } from "../../provider/primitives";
import { inspectInput } from "../core";

/** Warns of the first null in each of these args. */
export function warnOfNulls(
  component: pulumi.Resource,
  args: object,
  { consequence, onlyInLists }: { consequence: string; onlyInLists?: true },
): void {
  for (const [arg, value] of Object.entries(args)) {
    // A rejected input is ignored here, because Pulumi reports it.
    void inspectInput(value)
      .then(({ nulls }) => {
        const first = nulls.find(({ isItem }) => isItem || !onlyInLists);
        if (!first) return;
        const problem = `${[arg, ...first.path].join(".")} is null, which often comes from a mistyped key.`;
        void pulumi.log.warn(printable(`${problem} ${consequence} Check where it comes from.`), component);
      })
      .catch(() => undefined);
  }
}
