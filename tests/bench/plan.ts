import { LocalAws, type LocalAwsOptions } from "../support/local-aws";

export const LATENCY_MS = 30;

export const FULL = {
  reads: { few: 200, many: 1000 },
  dictionaryNames: 2000,
  dictionaryKeys: { few: 500, many: 5000 },
  taskSeconds: [5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60],
  cleanUpSeconds: 30,
  /** For a ratio of times, for one of times so long that they vary less, and for a figure that hardly varies. */
  turns: { ratio: 15, longRatio: 7, steady: 3 },
};

export type Plan = typeof FULL;

export const SMOKE: Plan = {
  reads: { few: 20, many: 40 },
  dictionaryNames: 600,
  dictionaryKeys: { few: 50, many: 500 },
  taskSeconds: [1, 2, 3],
  cleanUpSeconds: 2,
  turns: { ratio: 1, longRatio: 1, steady: 1 },
};

/** A local AWS that is as far away as the real one. */
export async function distantAws(options?: LocalAwsOptions): Promise<LocalAws> {
  const aws = await LocalAws.start(options);
  aws.faults.latency("*", LATENCY_MS);
  return aws;
}
