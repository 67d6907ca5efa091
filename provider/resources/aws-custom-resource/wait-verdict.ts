// Decides from one response whether a wait is done, has failed or goes on.
import { isNotFound } from "../../aws";
import type { Wait } from "./properties";
import { isUnderAnyPath, type Field } from "./response";

export const textsOf = (values: Wait["equals"]): string[] => [values ?? []].flat().map(String);

const NOT_FOUND_MESSAGE = /does ?n.t exist|not ?found|(could not|cannot|unable to) (find|be found)/i;

/** Services have many error codes for "not found", and some, such as SageMaker, say so only in the message. */
export function meansNotFound(error: unknown): boolean {
  const { name, message, $fault } = error as Error & { $fault?: string };
  if ($fault !== "client") return false;
  return (
    isNotFound(error) ||
    /DoesNotExist|NonExistent/i.test(name) ||
    (/^(Validation|Invalid(Parameter|Request))/.test(name) && NOT_FOUND_MESSAGE.test(message))
  );
}

export interface Verdict {
  status: "done" | "failed" | "pending";
  /** Whether what is waited for exists. */
  found: boolean;
  /** The field at `path`. */
  field?: Field;
}

/**
 * @param fields Undefined if AWS said "not found".
 * @param isComplete Whether the fields include the last page.
 */
export function verdictOf(wait: Wait, fields: Field[] | undefined, isComplete: boolean): Verdict {
  const { path, gone = false } = wait;
  const found = fields !== undefined && (!path || fields.some((it) => isUnderAnyPath(it.path, [path])));
  const field = fields?.find((it) => it.path === path);
  const isAmong = (values: Wait["equals"]) => field !== undefined && textsOf(values).includes(field.value);
  // Later pages only add items, so they cannot give a field to an item that is there already.
  const item = /^.*?\.\d+(?=\.)/.exec(path ?? "")?.[0];
  const isCertain =
    isComplete || (item !== undefined && fields?.some((it) => isUnderAnyPath(it.path, [item])) === true);
  const isDone = isAmong(wait.equals) || (gone ? !found && isCertain : found && wait.equals === undefined);
  return { status: isAmong(wait.failsOn) ? "failed" : isDone ? "done" : "pending", found, field };
}

/** Describes what a wait waits for, as in `Status to be "available"`. */
export function describeGoal({ action, path, equals, gone }: Wait): string {
  const states = [...textsOf(equals).map((it) => JSON.stringify(it)), ...(gone ? ["gone"] : [])];
  return `${path ?? `the target of ${action}`} to ${states.length ? `be ${states.join(" or ")}` : "exist"}`;
}
