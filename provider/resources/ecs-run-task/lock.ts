// Decides whose turn it is among the tasks that share a lock. The lock is nothing but those tasks, so none is left behind.
//
// A client token is a compare-and-set: of two different requests with one token, ECS starts a task for the first, and
// answers the second with a conflict that names that task. Each task of a lock takes a token that is made from the task
// before it, once that one's command has ended. So all who have seen the same task ask for the same token, and whoever
// has a listing that is out of date is led by the conflicts from task to task, up to the latest.
//
// ECS forgets a task after an hour, and the next one then takes the lock's first token again. Around that moment, two
// deployers could go by different tasks, and neither be listed in time for the other. So nobody starts then.
import type { Task } from "@aws-sdk/client-ecs";
import { isStillRunning } from "./earlier-runs";
import { lockListOf, originOf } from "./marks";
import { shortName } from "./task-state";
import { CLIENT_TOKEN_TTL_MS, MAX_MISSING_MS } from "./tasks";

/** Allows for a clock that is ahead of ECS's. */
const CLOCK_SKEW_MS = 60_000;
/** The longest that a free lock makes a task wait. */
export const MAX_LOCK_PAUSE_MS = MAX_MISSING_MS + CLOCK_SKEW_MS;

export type Turn =
  | { kind: "running"; task: Task }
  | { kind: "expiring"; seconds: number }
  /** `tokens` names the sequence of client tokens that the next task takes its own from. */
  | { kind: "free"; tokens: string };

/** @param known Of two tasks that were created at the same time, the one that comes later in this list is the later. */
export function turnOf(lock: string, known: Task[], now: number): Turn {
  const list = lockListOf(lock);
  const msLeftOf = ({ stoppedAt }: Task) => Number(stoppedAt ?? Infinity) + CLIENT_TOKEN_TTL_MS + CLOCK_SKEW_MS - now;
  const tasks = known.filter((it) => it.startedBy === list && msLeftOf(it) > 0);
  const holder = tasks.find(isStillRunning);
  if (holder) return { kind: "running", task: holder };

  const last = tasks.sort((a, b) => Number(a.createdAt) - Number(b.createdAt)).at(-1);
  const msLeft = last ? msLeftOf(last) : Infinity;
  if (msLeft < MAX_LOCK_PAUSE_MS) return { kind: "expiring", seconds: Math.ceil(msLeft / 1000) };
  return { kind: "free", tokens: `${list}/${shortName(last?.taskArn ?? "")}` };
}

/** Who holds a lock, and what somebody who has waited in vain can do about it. */
export function describeHolder(task: Task): { holder: string; advice: string } {
  const { name, stack, project } = originOf(task);
  const where = project
    ? ` in the stack ${project}/${stack ?? ""}`
    : stack
      ? ` in the CloudFormation stack ${stack}`
      : "";
  const quote = (word = "") => (word.includes(" ") ? `"${word}"` : word);
  const command = `pulumi-aws-custom-resources task stop ${quote(name)} --stack ${quote(stack)}`;
  const stop = project ? `stop it from that project's folder: ${command}` : "stop it.";
  return { holder: name + where, advice: `Wait for it, raise timeoutSeconds, or ${stop}` };
}
