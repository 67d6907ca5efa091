import { isDeepStrictEqual } from "node:util";
import type { RunTaskRequest, RunTaskResponse } from "@aws-sdk/client-ecs";
import type { Clock } from "../../../../provider/primitives/clock";
import { AwsError } from "../aws-error";
import type { TaskRun } from "./task-run";

const DAY_MS = 86_400_000;

interface Result {
  request: RunTaskRequest;
  response: RunTaskResponse;
  tasks: TaskRun[];
}

/** RunTask's idempotency, for one cluster. */
export class ClientTokens {
  private readonly results = new Map<string | undefined, Result & { at: number }>();

  constructor(private readonly clock: Clock) {}

  remember(result: Result): void {
    const token = result.request.clientToken;
    if (token) this.results.set(token, { ...result, at: this.clock.now() });
  }

  /** The first response to this request, while its token is remembered. */
  replay(request: RunTaskRequest): RunTaskResponse | undefined {
    const first = this.results.get(request.clientToken);
    if (!first) return undefined;
    const tasksKept = first.tasks.length > 0 ? Math.max(...first.tasks.map((task) => task.forgottenAt)) : Infinity;
    if (this.clock.now() >= Math.min(tasksKept, first.at + DAY_MS)) return undefined;
    if (isDeepStrictEqual(request, first.request)) return first.response;
    const message = "The RunTask request could not be processed due to conflicts. The clientToken is already in use.";
    throw new AwsError("ConflictException", message, 400, { resourceIds: first.tasks.map(({ arn }) => arn) });
  }
}
