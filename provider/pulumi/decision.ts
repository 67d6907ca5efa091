// Decides what a job does. The diff, the preview's text, the outputs in a preview and the update all follow this.

/** "maybe" is what a preview says of something that it cannot know yet. */
export type Certainty = boolean | "maybe";

/** What is done to a job, from the least to the most. A create leaves the old resource alone, and a replace deletes it. */
const STEPS = ["update", "create", "replace"] as const;
type Step = (typeof STEPS)[number];

/** Each reason to do something, with the step that it takes. A message names the first that is certain. */
const CAUSES = {
  /** The component is replaced. */
  replaced: "replace",
  /** An arg has changed that cannot be updated. */
  replacedByChange: "replace",
  /** An interrupted deployment has run the delete. */
  deleted: "create",
  /** The account or the region has changed. */
  moved: "create",
  /** `oncePer` or `triggers` asks for work that no update would do. */
  notDone: "create",
  changed: "update",
  /** The last operation returned a `failure`. */
  failed: "update",
  /** A run that was asked for has failed, or was interrupted. */
  unfinished: "again",
  /** CUSTOM_RESOURCES_RUN names it. */
  forced: "again",
} as const;

export type Cause = keyof typeof CAUSES;

export interface Decision {
  /** If this is undefined, nothing runs and only the state changes. */
  step?: Step;
  /** Why the step is sure to be taken. It is undefined if a preview cannot know yet. */
  cause?: Cause;
}

/** @param again The step that repeats the job's work. */
export function decide(causes: Partial<Record<Cause, Certainty>>, again: Step): Decision {
  const possible = (Object.keys(CAUSES) as Cause[]).filter((it) => causes[it]);
  const cause = possible.find((it) => causes[it] === true);
  // A forced run adds nothing to a job that runs anyway.
  const steps = possible.filter((it) => it !== "forced" || cause === "forced").map((it) => CAUSES[it]);
  return { step: STEPS.findLast((step) => steps.some((it) => (it === "again" ? again : it) === step)), cause };
}

export const operationOf = (step: Step): "create" | "update" => (step === "update" ? step : "create");
