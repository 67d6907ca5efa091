// What the explorer can do to a stack.

/** A change to the program, its config, its state or the world around it. */
export const EDITS = {
  revisions: "give each release an image with its tag, in a new revision",
  families: "give each release an image with its tag, in a new family",
  movingTag: "give each release an image with the same tag and another digest",
  noService: "leave the service out of the program",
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
  forget: "all tasks end, and ECS forgets them",
  restore: "restore the database to the release before",
  sibling: "another stack runs the same onDelete in the same revision, on a database of its own",
} as const;

/** `<task>` and the like stand for URNs, or in a variable for names. */
export const COMMANDS = {
  up: "up --skip-preview",
  previewAndUp: "up",
  continueOnError: "up --skip-preview --continue-on-error",
  replace: "up --replace <task> --replace <call>",
  replaceJob: "up --skip-preview --replace <task's job> --replace <call's job>",
  targetReplace: "up --skip-preview --target-replace <task> --target-replace <task's job>",
  byHand: "up --skip-preview --target-replace <task's pattern>",
  byHandWithWildcard: "up --skip-preview --target-replace <task's wildcard>",
  force: "CUSTOM_RESOURCES_RUN=<task> up",
  forceWithWildcard: "CUSTOM_RESOURCES_RUN=<task's wildcard>,<call's wildcard> up --skip-preview",
  skip: "CUSTOM_RESOURCES_SKIP=<task> up",
  skipWithWildcard: "CUSTOM_RESOURCES_SKIP=<task's wildcard> up --skip-preview",
  targetJobs: "up --skip-preview --target <task and its children> --target <call and its children>",
  targetService: "up --skip-preview --target <service and its children>",
  targetRemoved: "up --skip-preview --target <what the program no longer has>",
  excludeTask: "up --skip-preview --exclude <task's pattern>",
  excludeJob: "up --skip-preview --exclude <task's job, by pattern> --exclude-dependents",
  excludeJobs: "up --skip-preview --exclude <task and its children> --exclude <call and its children>",
  /** Repeats the last command with the flag or the skip that it offered. This line is for when it offered none. */
  asOffered: "up --skip-preview",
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
  interrupt: "Ctrl-C during its first task",
  kill: "killed during its first task",
  killAndFail: "killed during its first task, which then fails",
  killInDrop: "killed during the task's onDelete",
  killInCall: "killed during the call, which takes effect",
  killBeforeCall: "killed during the call, which is lost",
} as const;

export type Edit = keyof typeof EDITS;
export type Command = keyof typeof COMMANDS;
export type Mishap = keyof typeof MISHAPS;

export interface Step {
  edits: Edit[];
  command: Command;
  mishap?: Mishap;
}

export const isKill = (mishap?: Mishap) => mishap?.startsWith("kill") ?? false;

/** Whether Pulumi was stopped before it had stored all that it began. */
export const cutsShort = (mishap?: Mishap) => isKill(mishap) || mishap === "interrupt";
