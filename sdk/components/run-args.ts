// What a component refuses in `oncePer` and `triggers`. Its provider cannot: it never sees an undefined, nor the value of
// a secret in `oncePer`.
import * as pulumi from "@pulumi/pulumi";
import type { RunArg } from "../../provider/lifecycle";
import { componentError, inspectInput, readOutput } from "../core";

export type RunArgs = Partial<Record<RunArg, unknown>>;

const isOpaque = (value: object) =>
  pulumi.Resource.isInstance(value) || pulumi.asset.Asset.isInstance(value) || pulumi.asset.Archive.isInstance(value);

function hasEmptyText(value: unknown): boolean {
  if (typeof value === "string") return !value.trim();
  return typeof value === "object" && value !== null && !isOpaque(value) && Object.values(value).some(hasEmptyText);
}

/** A mistyped key or an unset variable gives the same value in every release. */
async function findProblem({ triggers, oncePer }: RunArgs): Promise<string | undefined> {
  const consequence = "It would never change, so the component would not run again. Give it a value, or leave it out.";
  const [first] = (await inspectInput({ triggers, oncePer })).nullPaths;
  if (first) return `${first.join(".")}: is null, which often comes from a mistyped key. ${consequence}`;
  for (const [arg, given] of Object.entries({ triggers, oncePer })) {
    const values: unknown = (await readOutput(pulumi.output(given))) ?? [];
    if (!Array.isArray(values)) return `${arg}: must be a list.`;
    const at = arg === "oncePer" ? values.findIndex(hasEmptyText) : -1;
    if (at >= 0)
      return `oncePer.${at}: has an empty text, which often comes from a variable that is not set. ${consequence}`;
  }
  return undefined;
}

export async function checkRunArgs(component: pulumi.Resource, args: RunArgs): Promise<void> {
  const problem = await findProblem(args);
  if (problem) throw componentError(component, problem);
}
