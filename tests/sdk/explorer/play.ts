// Plays a sequence of steps on the real engine.
import { LambdaWorld } from "../../provider/lambda/lambda-world";
import { addLanguage, addOurPlugin } from "../../support/languages";
import { LocalAws } from "../../support/local-aws";
import { PulumiProject } from "../../support/project";
import { Player, type Breach } from "./player";
import type { Edit, Step } from "./steps";

const LAST_UP: Step = { edits: [], command: "up" };
const LAST_DESTROY: Step = { edits: [], command: "destroy" };

export interface Fault extends Breach {
  /** The steps up to the fault, and the same as the commands that were given. */
  steps: Step[];
  commands: string[];
}

/** The first fault in a sequence, if it has one. */
export async function play(steps: Step[]): Promise<Fault | undefined> {
  const has = (edit: Edit) => steps.some(({ edits }) => edits.includes(edit));
  const lambda = has("mode") ? await LambdaWorld.start() : undefined;
  const aws = lambda?.aws ?? (await LocalAws.start());
  const project = await PulumiProject.create({ env: aws.environment });
  try {
    addOurPlugin(project);
    if (has("language")) await addLanguage(project, "yaml");
    const player = new Player(aws, project, lambda);
    for (const [at, step] of [...steps, LAST_UP, LAST_DESTROY].entries()) {
      const breach = await player.take(step);
      if (breach) return { ...breach, steps: steps.slice(0, at + 1), commands: player.commands };
    }
    const rule = "Rule 4: destroy left a CloudFormation stack";
    return (await lambda?.stacks())?.length ? { rule, steps, commands: player.commands, output: "" } : undefined;
  } finally {
    await Promise.all([project.dispose(), (lambda ?? aws).stop()]);
  }
}
