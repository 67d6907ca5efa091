import { LocalAws, VirtualClock, type LocalAwsOptions } from "../support/local-aws";

export const LATENCY_MS = 30;

/** What the command line makes of the size and the number of turns that a row asks for. */
export interface Plan {
  size: (full: number) => number;
  turns: (usual: number) => number;
}

/** Makes a local AWS as far away as the real one, and gives it a cluster in which every command succeeds. */
export function prepare(aws: LocalAws): LocalAws {
  aws.faults.latency("*", LATENCY_MS);
  aws.ecs.addCluster("bench");
  addRelease(aws, 1);
  aws.commands.bind("", (task) => task.log("Migrating"));
  return aws;
}

/** Registers the task definition `bench:<release>`, whose image has the tag that `programs/tasks.cjs` expects. */
export function addRelease(aws: LocalAws, release: number): void {
  aws.ecs.addTaskDefinition("bench", { containerDefinitions: [{ name: "app", image: `shop/web:${release}.0.0` }] });
}

export const distantAws = async (options?: LocalAwsOptions): Promise<LocalAws> =>
  prepare(await LocalAws.start(options));

/** For work in this process, whose waits then take no real time. */
export const virtualAws = (options?: LocalAwsOptions): LocalAws =>
  prepare(new LocalAws({ ...options, clock: new VirtualClock() }));

export const range = (length: number): number[] => Array.from({ length }, (_, index) => index);

/** Stores the parameters `/bench/p0` and so on, each a dictionary, and returns their names. */
export function addParameters(aws: LocalAws, count: number, keysEach = 1): string[] {
  return range(count).map((index) => {
    const numbers = range(keysEach).map((key) => index * keysEach + key);
    const dictionary = Object.fromEntries(numbers.map((it) => [`image-${it}`, `1.4.${it}`]));
    aws.ssm.put(`/bench/p${index}`, JSON.stringify(dictionary));
    return `/bench/p${index}`;
  });
}
