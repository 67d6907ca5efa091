import { LocalAws, type LocalAwsOptions } from "../support/local-aws";

export const LATENCY_MS = 30;

export const FULL = {
  reads: 200,
  dictionaryNames: { few: 200, many: 2000 },
  dictionaryKeys: { few: 500, many: 5000 },
  quietTasks: [
    { seconds: 100, must: 250 },
    { seconds: 600, must: 600 },
  ],
  taskSeconds: [5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60],
  cleanUpSeconds: 30,
  /** For what takes seconds, and for what takes less. */
  rounds: { long: 5, short: 31 },
};

export type Plan = typeof FULL;

export const SMOKE: Plan = {
  reads: 20,
  dictionaryNames: { few: 60, many: 600 },
  dictionaryKeys: { few: 50, many: 500 },
  quietTasks: [{ seconds: 10, must: 250 }],
  taskSeconds: [1, 2, 3],
  cleanUpSeconds: 2,
  rounds: { long: 1, short: 1 },
};

/** A local AWS that is as far away as the real one. */
export async function distantAws(options?: LocalAwsOptions): Promise<LocalAws> {
  const aws = await LocalAws.start(options);
  aws.faults.latency("*", LATENCY_MS);
  return aws;
}
