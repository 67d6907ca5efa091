// Calls are counted on the virtual clock, so ten minutes take a moment.
import { World } from "../../provider/resources/ecs-run-task/world";
import { absolute, calls, type Figure } from "../figures";
import { LATENCY_MS, type Plan } from "../plan";

/** About what Fargate takes. Its calls count too. */
const STARTUP_MS = 45_000;

async function callsFor(seconds: number): Promise<number> {
  const world = new World();
  world.aws.faults.latency("*", LATENCY_MS);
  world.script({ startupMs: STARTUP_MS, durationMs: seconds * 1000 });
  await world.up().finally(() => world.close());
  return world.aws.calls.length;
}

export async function quietTask({ quietTasks }: Plan): Promise<Figure[]> {
  const figures: Figure[] = [];
  for (const { seconds, must } of quietTasks) {
    figures.push(absolute({ work: `Quiet task of ${seconds} s`, unit: calls, ours: await callsFor(seconds), must }));
  }
  return figures;
}
