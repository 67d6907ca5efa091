// What a task's component refuses itself. Its provider cannot: it sees no args in a preview that lacks one of them, and
// never sees an undefined or the value of a secret in `oncePer`.
import * as pulumi from "@pulumi/pulumi";
import { problemInSecrets } from "../../provider/resources";
import { componentError, inspectInput, readOutput } from "../core";
import type { ECSRunTaskArgs } from "./ecs-run-task-args";

const isOpaque = (value: object) =>
  pulumi.Resource.isInstance(value) || pulumi.asset.Asset.isInstance(value) || pulumi.asset.Archive.isInstance(value);

function hasEmptyText(value: unknown): boolean {
  if (typeof value === "string") return !value.trim();
  return typeof value === "object" && value !== null && !isOpaque(value) && Object.values(value).some(hasEmptyText);
}

/** A mistyped key or an unset variable gives the same value in every release. */
async function findValueThatNeverChanges({ triggers, oncePer }: Partial<ECSRunTaskArgs>): Promise<string | undefined> {
  const consequence = "It would never change, so the task would not run again. Give it a value, or leave it out.";
  const [first] = (await inspectInput({ triggers, oncePer })).nullPaths;
  if (first) return `${first.join(".")}: is null, which often comes from a mistyped key. ${consequence}`;
  const values = await readOutput(pulumi.output(oncePer));
  const at = Array.isArray(values) ? values.findIndex(hasEmptyText) : -1;
  if (at < 0) return undefined;
  return `oncePer.${at}: has an empty text, which often comes from a variable that is not set. ${consequence}`;
}

/** Returns the args, once it is known that none is refused. */
export async function checkTaskArgs<Args extends Partial<ECSRunTaskArgs>>(
  component: pulumi.Resource,
  args: Args,
): Promise<Args> {
  const problem = problemInSecrets((await inspectInput(args)).secretPaths) ?? (await findValueThatNeverChanges(args));
  if (problem) throw componentError(component, problem);
  return args;
}
