import { ECSClient, RunTaskCommand, type Failure, type RunTaskRequest } from "@aws-sdk/client-ecs";
import { isPassing, messageOf } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import { mayPass } from "./verdict";

/** What came of asking ECS for one task. */
export type Placement =
  | { kind: "placed"; arn: string }
  /** Another request has used the client token, and started this task if any. */
  | { kind: "taken"; arn?: string }
  | { kind: "refused"; reason: string; mayPass: boolean };

export async function place({ client }: Context, request: RunTaskRequest): Promise<Placement> {
  try {
    const { tasks = [], failures = [] } = await client(ECSClient).send(new RunTaskCommand(request));
    const arn = tasks[0]?.taskArn;
    if (arn) return { kind: "placed", arn };
    const reasons = failures.map(reasonOf);
    return { kind: "refused", reason: reasons.join("; ") || "it gave no reason", mayPass: reasons.some(mayPass) };
  } catch (error) {
    const { name, message, resourceIds } = error as Error & { resourceIds?: string[] };
    if (name === "ConflictException") return { kind: "taken", arn: resourceIds?.[0] };
    const passing = isPassing(error) || (name === "ClientException" && mayPass(message));
    return { kind: "refused", reason: messageOf(error), mayPass: passing };
  }
}

function reasonOf({ reason = "", detail }: Failure): string {
  const said = [reason, detail].filter(Boolean).join(": ");
  if (reason.startsWith("RESOURCE:")) return `no instance has the capacity (${said})`;
  return reason === "ATTRIBUTE" ? `no instance has an attribute that the task needs (${said})` : said;
}
