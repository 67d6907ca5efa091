// Decides what a job does. The diff, the preview's text, the outputs in a preview and the update all follow this.
import { VARIABLES } from "./answers";

/** "maybe" is what a preview says of something that it cannot know yet. */
export type Certainty = boolean | "maybe";

/** What is done to a job, from the least to the most. A create leaves the old resource alone, and a replace deletes it. */
const STEPS = ["update", "create", "replace"] as const;
export type Step = (typeof STEPS)[number];

/**
 * Each cause for doing something, with the step that it takes. A message names the first that is certain, by the words
 * given here, or else by the args that have changed.
 */
export const CAUSES = {
  replaced: { step: "replace", words: "it is replaced" },
  /** An arg has changed that cannot be updated. */
  replacedByChange: { step: "replace" },
  deleted: { step: "create", words: "an interrupted deployment has run its delete" },
  moved: { step: "create" },
  /** `oncePer` or `triggers` asks for work that no update would do. */
  notDone: { step: "create" },
  changed: { step: "update" },
  failed: { step: "update", words: "it failed in an earlier deployment" },
  unfinished: { step: "again", words: "it failed or was interrupted in an earlier deployment" },
  forced: { step: "again", words: `${VARIABLES.run} names it` },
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
  const steps = possible.filter((it) => it !== "forced" || cause === "forced").map((it) => CAUSES[it].step);
  return { step: STEPS.findLast((step) => steps.some((it) => (it === "again" ? again : it) === step)), cause };
}

export const operationOf = (step: Step): "create" | "update" => (step === "update" ? step : "create");
