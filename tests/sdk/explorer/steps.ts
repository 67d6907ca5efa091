// What the explorer can do to a stack, and the sequence that a seed stands for.
import fc from "fast-check";

/** A change to the program, its config or its state. */
export const EDITS = {
  release: "go forward one release",
  rollBack: "go back one release",
  oncePer: "add oncePer to the task, or remove it",
  tags: "change the task's tags",
  tenant: "change the tenant, which replaces the task and the call",
  alias: "rename the task and the call, with aliases",
  rename: "rename the task and the call, without aliases",
  stateRename: "pulumi state rename the task and the call, and rename them in the program",
  credentials: "put new static keys in the stack config, and revoke the old ones",
  mode: "switch between local mode and Lambda mode",
  language: "switch between Node and YAML",
  deleteFirst: "turn deleteBeforeReplace on or off",
} as const;

/** `<task>` and the like stand for URNs. */
export const COMMANDS = {
  up: "up --skip-preview",
  previewAndUp: "up",
  continueOnError: "up --skip-preview --continue-on-error",
  replace: "up --replace <task> --replace <call>",
  replaceJob: "up --skip-preview --replace <task's job> --replace <call's job>",
  targetReplace: "up --skip-preview --target-replace <task> --target-replace <task's job>",
  byHand: "up --target-replace <task's pattern>",
  skip: "up",
  targetJobs: "up --skip-preview --target <task and its children> --target <call and its children>",
  targetService: "up --skip-preview --target <service and its children>",
  targetRemoved: "up --skip-preview --target <what the program no longer has>",
  wrongAccount: "up --skip-preview",
  refresh: "refresh --skip-preview",
  refreshWithProgram: "refresh --skip-preview --run-program",
  destroy: "destroy --skip-preview",
  destroyWithProgram: "destroy --skip-preview --run-program",
} as const;

/** What goes wrong during the command, if it gets that far. */
export const MISHAPS = {
  taskFails: "its first task fails",
  serviceFails: "the service fails",
  kill: "killed during its first task",
  interrupt: "Ctrl-C during its first task",
} as const;

export type Edit = keyof typeof EDITS;
export type Command = keyof typeof COMMANDS;

export interface Step {
  edits: Edit[];
  command: Command;
  mishap?: keyof typeof MISHAPS;
}

const weighted = <Value extends string>(weights: Record<Value, number>) =>
  fc.constantFrom(
    ...Object.entries<number>(weights).flatMap(([value, weight]) => Array<Value>(weight).fill(value as Value)),
  );

const edit = weighted<Edit>({
  ...{ release: 7, rollBack: 4, oncePer: 2, tags: 2, tenant: 2, alias: 1, rename: 2, stateRename: 2 },
  ...{ credentials: 1, mode: 1, language: 2, deleteFirst: 1 },
});

const command = weighted<Command>({
  ...{ up: 4, previewAndUp: 3, continueOnError: 3, replace: 3, replaceJob: 1, targetReplace: 1 },
  ...{
    byHand: 3,
    skip: 3,
    targetJobs: 1,
    targetService: 2,
    targetRemoved: 1,
    wrongAccount: 1,
    refresh: 1,
    refreshWithProgram: 1,
    destroy: 3,
    destroyWithProgram: 1,
  },
});

const mishap = fc.option(weighted({ taskFails: 1, serviceFails: 1, kill: 1, interrupt: 1 }), {
  freq: 2,
  nil: undefined,
});

const step = fc.record({ edits: fc.uniqueArray(edit, { maxLength: 2 }), command, mishap });

/** Seven random steps. Whoever plays them ends with a plain `up` and a `destroy`, which makes nine commands. */
export function stepsOf(seed: number): Step[] {
  // fast-check's first values for neighbouring seeds are alike.
  const [first, ...rest] = fc.sample(step, { seed, numRuns: 27, unbiased: true }).slice(20);
  if (seed % 2 === 0) return [{ ...first!, command: "up", mishap: seed % 4 ? undefined : first!.mishap }, ...rest];
  // The others begin with two releases under oncePer, and go back to the first within three steps.
  const withEdit = (it: Step, edit: Edit): Step => ({
    ...it,
    edits: [...it.edits.filter((other) => !["release", "rollBack", "oncePer"].includes(other)), edit],
  });
  return [
    withEdit({ edits: first!.edits, command: "up" }, "oncePer"),
    { edits: ["release"], command: "up" },
    ...rest.slice(0, -1).map((it, at) => (at === seed % 3 ? withEdit(it, "rollBack") : it)),
  ];
}

/** The sequences that have one step, one edit or one mishap less. */
export function* smallerThan(steps: Step[]): Generator<Step[]> {
  for (const at of [...steps.keys()].reverse()) yield steps.toSpliced(at, 1);
  for (const [at, step] of steps.entries()) {
    for (const edit of step.edits) yield steps.with(at, { ...step, edits: step.edits.filter((it) => it !== edit) });
    if (step.mishap) yield steps.with(at, { ...step, mishap: undefined });
  }
}
