import { play, type Fault } from "./play";
import { smallerThan, stepsOf } from "./sequences";

const ruleOf = (fault?: Fault) => fault?.rule.split(":")[0];

/** Leaves out steps, edits and mishaps for as long as the same rule is broken. */
async function shrink(fault: Fault): Promise<Fault> {
  for (const steps of smallerThan(fault.steps)) {
    const smaller = await play(steps);
    if (ruleOf(smaller) === ruleOf(fault)) return shrink(smaller!);
  }
  return fault;
}

/** Plays a seed's sequence. If it breaks a rule, this returns the commands that do so, and the last one's output. */
export async function explore(seed: number, { shrinks = true } = {}): Promise<string | undefined> {
  const found = await play(stepsOf(seed));
  if (!found) return undefined;
  const { rule, commands, output } = shrinks ? await shrink(found) : found;
  return [`Seed ${seed} breaks ${rule}.`, ...commands.map((it) => `  ${it}`), "", output].join("\n");
}
