import type { Place } from "../place";

export interface Permission {
  action: string;
  resource: string;
}

/** One entry of the call log. Each of the SDK's attempts is a call. */
export interface Call extends Place {
  time: number;
  accessKeyId?: string;
  /** The caller's ARN; empty when the request is unsigned or its key is refused. */
  principal: string;
  /** As IAM names it: `ssm:GetParameters`. A forwarded REST call has its method and path after the colon. */
  action: string;
  input: Record<string, unknown>;
  /** What IAM would check `action` against. */
  resources: string[];
  /** All that IAM was asked, with what the call needed on the way, such as `kms:Decrypt` and `iam:PassRole`. */
  permissions: Permission[];
  forwarded: boolean;
  /** `pending`, `ok`, `dropped`, `unanswered`, `stalled`, an error's code, or `HTTP 404` and the like when forwarded. */
  outcome: string;
}

/** The caller, as an operation sees it. */
export interface Caller extends Place {
  principal: string;
  /** Throws AWS's denial if a test has denied this. */
  needs(action: string, resource: string): void;
}

export interface Operation<Input = object> {
  resources(input: Input, place: Place): string[];
  run(input: Input, caller: Caller): object;
}

export type Operations = Record<string, Operation>;

/** Ties an operation's two halves to one input type. */
export function operation<Input extends object>(definition: Operation<Input>): Operation {
  return definition;
}

export function isAction(pattern: string, action: string): boolean {
  return pattern.endsWith("*") ? action.startsWith(pattern.slice(0, -1)) : action === pattern;
}
