import { messageOf } from "../aws";
import { assignmentOf, uniqueNameOf } from "./answers";
import { guardDelete } from "./deletes";
import { callOf, openStoredContext, run } from "./operations";
import type { Outputs } from "./protocol";
import type { Scope } from "./scope";

/** @param log Where the log is of a first run that has not been seen to succeed. */
export function removeJob(scope: Scope, job: Outputs, log?: string): Promise<void> {
  return guardDelete(scope, job, log, async () => {
    const [context, call] = [await openStoredContext(scope, job), callOf(scope, "delete", job, job)];
    const runWith = (input: unknown) => run(scope, context, job, { ...call, input });
    const { failure } = await (
      scope.hooks.runDelete?.(call.input as never, (job.data ?? {}) as never, { ...context, ...call }, runWith) ??
      runWith(call.input)
    ).catch((error: unknown) => ({ failure: messageOf(error) }));
    if (!failure) return;
    const skip = assignmentOf("skip", uniqueNameOf(job));
    const advice = `To leave in place what it would remove, repeat this command with ${skip} in its environment.`;
    throw new Error(job.nonce ? `${failure}\n${advice}` : failure);
  });
}
