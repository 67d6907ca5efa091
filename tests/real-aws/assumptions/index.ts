import { cloudFormation } from "./cloudformation";
import type { Assumption } from "../experiment";
import { logs } from "./logs";
import { once } from "./once";
import { parameters } from "./parameters";
import { runtime } from "./runtime";
import { verdict } from "./verdict";

/** They are independent, and are all tried at the same time. */
export const ASSUMPTIONS: Record<string, Assumption[]> = {
  "Running once": once,
  "The verdict": verdict,
  "The task's log": logs,
  "Writers of one parameter": parameters,
  "Lambda mode": cloudFormation,
  "Inside a function": runtime,
};
