// The sequence that a seed stands for. Most faults need three or four particular steps in a row, which chance alone
// would seldom give. So each seed follows one of a few outlines, and chance fills it in.
import fc from "fast-check";
import { cutsShort, type Command, type Edit, type Mishap, type Step } from "./steps";

type Weights<Value extends string> = Partial<Record<Value | "none", number>>;

const EDIT: Weights<Edit> = {
  ...{ none: 30, release: 12, rollBack: 7, oncePer: 2, tags: 2, tenant: 4, alias: 2, rename: 4, stateRename: 2 },
  ...{ credentials: 1, language: 1, deleteFirst: 1, forget: 4, restore: 1, sibling: 3 },
};
const WHOLE_UP: Weights<Command> = { up: 8, previewAndUp: 2, continueOnError: 2 };
const BY_HAND: Weights<Command> = { byHand: 3, byHandWithWildcard: 2, force: 2, forceWithWildcard: 1 };
const LEAVING_OUT: Weights<Command> = { targetService: 1, targetRemoved: 2, excludeTask: 2, excludeJobs: 1 };
const DESTROY: Weights<Command> = { destroy: 4, destroyWithProgram: 1 };
const COMMAND: Weights<Command> = {
  ...{ ...WHOLE_UP, ...BY_HAND, ...LEAVING_OUT, ...DESTROY, replace: 2, replaceJob: 1, targetReplace: 1 },
  ...{ skip: 1, skipWithWildcard: 1, targetJobs: 2, asOffered: 1, wrongAccount: 1, refresh: 1, refreshWithProgram: 1 },
};
const KILL: Weights<Mishap> = { kill: 6, killAndFail: 1, killInCall: 2, killBeforeCall: 1 };
const MISHAP: Weights<Mishap> = { ...KILL, killInDrop: 1, taskFails: 5, serviceFails: 3, interrupt: 2 };
const IMAGES: Weights<Edit> = { revisions: 3, families: 3, movingTag: 1 };

/** One seed's random choices. */
class Dice {
  private readonly numbers: number[];

  constructor(seed: number) {
    // fast-check's first values for neighbouring seeds are alike.
    this.numbers = fc.sample(fc.nat(), { seed, numRuns: 120, unbiased: true }).slice(20);
  }

  /** A list of one value, or an empty one for `none`. */
  pick<Value extends string>(weights: Weights<Value>): Value[] {
    const values = Object.entries<number | undefined>(weights).flatMap(([it, weight]) => Array(weight).fill(it));
    return [values[this.numbers.pop()! % values.length]].filter((it) => it !== "none");
  }

  sometimes(edit: Edit, percent: number): Edit[] {
    return this.pick<Edit>({ [edit]: percent, none: 100 - percent });
  }

  step(edits: Edit[], commands: Weights<Command> = { up: 1 }, mishaps: Weights<Mishap> = { none: 1 }): Step {
    const [command = "up"] = this.pick(commands);
    const [mishap] = this.pick(mishaps);
    // A replacement that names the job by its URN leaves out the child that records the attempt.
    const isUnrecorded = command === "replaceJob" || command === "targetReplace";
    return { edits: [...new Set(edits)], command, mishap: isUnrecorded && cutsShort(mishap) ? undefined : mishap };
  }

  any(edits: Edit[] = []): Step {
    return this.step([...edits, ...this.pick(EDIT), ...this.pick(EDIT)], COMMAND, { ...MISHAP, none: 40 });
  }

  /** The edits that make the first program. */
  program({ oncePer = 50, images = { ...IMAGES, none: 4 } as Weights<Edit> } = {}): Edit[] {
    const rare = [...this.sometimes("language", 12), ...this.sometimes("deleteFirst", 8)];
    return [...this.pick(images), ...this.sometimes("oncePer", oncePer), ...rare];
  }
}

const OUTLINES: Record<string, (dice: Dice) => Step[]> = {
  "anything at all": (dice) => [dice.step(dice.program()), dice.any(), dice.any(), dice.any(), dice.any()],

  "a killed release, and any command": (dice) => [
    dice.step(dice.program()),
    dice.step(["release"], WHOLE_UP, KILL),
    dice.step([...dice.sometimes("forget", 50), ...dice.pick(EDIT)], { ...COMMAND, up: 20 }),
    dice.any(),
  ],

  "a killed release, and a rollback": (dice) => [
    dice.step(dice.program({ oncePer: 80 })),
    dice.step(["release"], WHOLE_UP, KILL),
    dice.step([...dice.sometimes("forget", 25), "rollBack"], WHOLE_UP),
    dice.any(dice.sometimes("release", 60)),
  ],

  "a destroy that does not end": (dice) => [
    dice.step(dice.program()),
    dice.step([], DESTROY, { ...KILL, taskFails: 2, interrupt: 1 }),
    dice.step([...dice.sometimes("forget", 50), ...dice.pick(EDIT)], { ...COMMAND, up: 30, asOffered: 4 }),
    dice.any(),
  ],

  "a first run that does not end": (dice) => [
    dice.step(dice.program(), WHOLE_UP, { ...KILL, taskFails: 6, interrupt: 1 }),
    dice.step([...dice.sometimes("forget", 40), ...dice.pick(EDIT)], { ...COMMAND, destroy: 30, asOffered: 6 }),
    dice.any(),
    dice.any(),
  ],

  "a restore": (dice) => {
    const rollBack: Edit[] = ["restore", "rollBack"];
    const mishaps = { none: 8, taskFails: 1, kill: 1 };
    const together = () => [dice.step(rollBack, { force: 1, forceWithWildcard: 1, replace: 1 }, mishaps)];
    const apart = () => [dice.step(rollBack), dice.step([], BY_HAND, mishaps)];
    return [
      dice.step(dice.program({ oncePer: 100 })),
      dice.step(["release"]),
      ...(dice.pick({ apart: 1, none: 1 }).length ? apart() : together()),
      dice.step(["release", ...dice.sometimes("forget", 20)], WHOLE_UP),
    ];
  },

  "two releases under oncePer, and a rollback": (dice) => [
    dice.step(dice.program({ oncePer: 100 })),
    dice.step(["release"]),
    dice.any(dice.pick<Edit>({ sibling: 2, tenant: 1, none: 3 })),
    dice.step(["rollBack", ...dice.pick(EDIT)], { ...COMMAND, up: 30 }),
    dice.any(dice.sometimes("release", 50)),
  ],

  "a successor": (dice) => [
    dice.step([
      ...dice.program({ images: { families: 3, revisions: 1, none: 1 } }),
      ...dice.sometimes("noService", 60),
    ]),
    dice.step(
      [...dice.pick<Edit>({ rename: 4, tenant: 1 }), ...dice.sometimes("release", 60)],
      { up: 3, previewAndUp: 1, continueOnError: 2, replace: 1, ...LEAVING_OUT },
      { ...MISHAP, none: 30 },
    ),
    dice.any(),
    dice.any(),
  ],

  "a release that leaves out its task definition": (dice) => [
    dice.step(dice.program({ oncePer: 100, images: IMAGES })),
    dice.step(["release"], { targetJobs: 3, byHand: 2, byHandWithWildcard: 1, targetReplace: 1 }),
    dice.any(),
    dice.any(),
  ],

  "a failure, and what its output offers": (dice) => [
    dice.step(dice.program()),
    dice.step(["release", ...dice.pick(EDIT)], { ...WHOLE_UP, ...BY_HAND, replace: 2 }, { taskFails: 1 }),
    dice.step(dice.sometimes("rollBack", 40), { asOffered: 2, up: 1 }),
    dice.any(dice.sometimes("sibling", 50)),
  ],
};

/** Lambda mode takes much longer. This has no factor in common with the number of outlines, so each gets its turn. */
const LAMBDA_MODE_EVERY = 13;

/** Four or five steps. Whoever plays them ends with a plain `up` and a `destroy`. */
export function stepsOf(seed: number): Step[] {
  const dice = new Dice(seed);
  const outlines = Object.values(OUTLINES);
  const steps = outlines[seed % outlines.length]!(dice);
  if (seed % LAMBDA_MODE_EVERY) return steps;
  // The advice about revoked keys asks for the program as it was deployed, so the mode does not change with the keys.
  const chanceAt = (at: number) => (at === 0 ? 100 : steps[at]!.edits.includes("credentials") ? 0 : 15);
  return steps.map((it, at) => ({ ...it, edits: [...it.edits, ...dice.sometimes("mode", chanceAt(at))] }));
}

/** The sequences that have one step, one edit or one mishap less. */
export function* smallerThan(steps: Step[]): Generator<Step[]> {
  for (const at of [...steps.keys()].reverse()) yield steps.toSpliced(at, 1);
  for (const [at, step] of steps.entries()) {
    for (const edit of step.edits) yield steps.with(at, { ...step, edits: step.edits.filter((it) => it !== edit) });
    if (step.mishap) yield steps.with(at, { ...step, mishap: undefined });
  }
}
