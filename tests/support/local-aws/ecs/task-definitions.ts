import type { RegisterTaskDefinitionRequest, TaskDefinition } from "@aws-sdk/client-ecs";
import { arnIn, type Place } from "../place";
import { clientError } from "./errors";

export class TaskDefinitions {
  private readonly all: TaskDefinition[] = [];

  constructor(private readonly place: Place) {}

  register(request: RegisterTaskDefinitionRequest): TaskDefinition & { taskDefinitionArn: string } {
    const { family = "", containerDefinitions = [] } = request;
    const containers = containerDefinitions.map((container) => ({
      ...container,
      essential: container.essential ?? true,
    }));
    if (!/^[\w-]{1,255}$/.test(family)) throw clientError("Family contains invalid characters.");
    if (!containers.some(({ essential }) => essential))
      throw clientError("Task definition doesn't have any essential container.");
    const revision = this.all.filter((definition) => definition.family === family).length + 1;
    const definition = {
      ...request,
      containerDefinitions: containers,
      revision,
      status: "ACTIVE" as const,
      taskDefinitionArn: this.arnOf(`${family}:${revision}`),
    };
    this.all.push(definition);
    return definition;
  }

  /** By name or ARN. A family alone is its latest active revision. */
  find(reference = ""): TaskDefinition | undefined {
    const arn = this.arnOf(reference);
    return this.all.findLast(
      ({ taskDefinitionArn, family = "", status }) =>
        taskDefinitionArn === arn || (status === "ACTIVE" && this.arnOf(family) === arn),
    );
  }

  get(reference?: string, whenMissing = "Unable to describe task definition."): TaskDefinition {
    const definition = this.find(reference);
    if (!definition) throw clientError(whenMissing);
    return definition;
  }

  deregister(reference?: string): TaskDefinition {
    return Object.assign(this.get(reference), { status: "INACTIVE" });
  }

  /** The revisions that are not deleted, or those of one status. */
  list(status?: string): TaskDefinition[] {
    return this.all.filter((it) => (status ? it.status === status : it.status !== "DELETE_IN_PROGRESS"));
  }

  /** @returns why not, if it cannot be deleted */
  delete(reference: string): string | undefined {
    const definition = this.find(reference);
    if (!definition) return "The specified task definition does not exist.";
    if (definition.status === "ACTIVE") return "The specified task definition is still in ACTIVE status.";
    definition.status = "DELETE_IN_PROGRESS";
    return undefined;
  }

  arnOf(reference = ""): string {
    return reference.startsWith("arn:") ? reference : arnIn(this.place, "ecs", `task-definition/${reference}`);
  }
}
