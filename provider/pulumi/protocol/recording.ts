// What a component stores once its job is registered, whether that is new, unchanged or left out by `--target`.
import { toJson } from "../../primitives";
import { changesAfter, formatHistory, historyWith, parseHistory } from "./history";
import { identityOf, parseAttempts, type DeploymentFacts, type Outputs } from "./record";
import type { StayingJob } from "./staying-jobs";

export interface Recording extends Pick<DeploymentFacts, "history" | "last"> {
  /** The attempts that stay open, because the job was left out. */
  attempts?: string;
  staying: Omit<StayingJob, "type" | "component">;
}

/** @param job The job's record, or undefined if it has never been created. */
export function recordingOf(job: Partial<Outputs> | undefined, facts: DeploymentFacts): Recording {
  const { resourceId, revision, fingerprint, deleteKeys, target, salt, createdAt, closed = [] } = job ?? {};
  // The attempts of a create that has failed stay open, since it may have left something that only they can delete.
  const isClosed = (id: string) => id === facts.attemptId || (job?.data && closed.includes(id));
  const open = parseAttempts(facts.attempts).filter(({ id }) => !isClosed(id));
  const attempts = open.length ? JSON.stringify(open) : undefined;
  const staying = { identity: identityOf(job ?? {}), createdAt, deleteKeys };
  // A job that has failed, or that an earlier release has stored, adds nothing.
  if (!fingerprint) return { attempts, staying };
  const isChanged = changesAfter(parseHistory(facts.history), job?.historyChanges).length > 0;
  const history = isChanged ? formatHistory(historyWith(facts.history, job?.historyChanges)) : facts.history;
  return { attempts, staying, history, last: toJson({ resourceId, revision, fingerprint, deleteKeys, target, salt }) };
}
