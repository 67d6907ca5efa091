// Lets us call a user's transform on a sample resource without side effects on their program.
import { AsyncLocalStorage } from "node:async_hooks";
import * as pulumi from "@pulumi/pulumi";
import { readOutput, transformationsOf } from "./pulumi-internals";
import { withAncestors } from "./resource-tree";

type Method = (...args: unknown[]) => unknown;

/** Set in the transform and in all that it starts, and nowhere else in the program. */
const insideTransform = new AsyncLocalStorage<true>();
/** These restore the patched methods, once no isolated call is still running. */
const restorers = new Map<object, () => void>();
let openCalls = 0;

function silence(owner: object, names: string[], isSilenced: Method = () => true, answer?: unknown): void {
  if (restorers.has(owner)) return;
  const methods = owner as Record<string, Method>;
  const originals = Object.fromEntries(names.map((name) => [name, methods[name]]));
  for (const [name, original] of Object.entries(originals)) {
    methods[name] = (...args) =>
      insideTransform.getStore() && isSilenced(...args) ? answer : original?.apply(owner, args);
  }
  restorers.set(owner, () => Object.assign(owner, originals));
}

/** A transformation that refuses any resource created inside `runIsolated`, and does nothing elsewhere. */
export function refuseResource(): undefined {
  if (insideTransform.getStore()) throw new Error("It makes a resource.");
}

/** Runs `work` so that it logs nothing, makes no resource, and cannot fail the program, inside `apply` or elsewhere. */
export function runIsolated<Value>(component: pulumi.Resource, work: () => Value): Value {
  silence(console, ["log", "info", "warn", "error", "debug"]);
  silence(pulumi.log, ["info", "warn", "error", "debug"], undefined, Promise.resolve());
  silence(process, ["emit"], (event) => event === "unhandledRejection", true);
  for (const list of withAncestors(component).map(transformationsOf)) {
    if (!list.includes(refuseResource)) list.unshift(refuseResource);
  }
  openCalls++;
  const close = () => {
    if (--openCalls) return;
    for (const restore of restorers.values()) restore();
    restorers.clear();
  };
  let result: unknown;
  try {
    return (result = insideTransform.run(true, work));
  } finally {
    // The args that it returns may be outputs, which wait for other resources.
    const settled = async () => readOutput(pulumi.output(((await result) as { props?: object } | undefined)?.props));
    // Node reports a rejection only after all promises that are ready have been settled.
    void Promise.allSettled([insideTransform.run(true, settled)]).then(() => setTimeout(close, 10));
  }
}
