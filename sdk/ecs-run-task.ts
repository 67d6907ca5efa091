import * as pulumi from "@pulumi/pulumi";
import type { Data } from "../provider/lifecycles/ecs-run-task/run";
import type { ECSRunTaskArgs } from "./ecs-run-task-args";
import { Job } from "./job";
import { NAMESPACE } from "./settings";

/**
 * Runs an ECS task once for each change, and waits for it. A failure fails the deployment before any dependent changes.
 *
 * @example
 * const migrate = new ECSRunTask("migrate", {
 *   cluster: cluster.arn,
 *   taskDefinition: task.arn,
 *   command: ["python", "manage.py", "migrate"],
 *   launchType: "FARGATE",
 *   networkConfiguration: { subnets, securityGroups },
 * });
 * new aws.ecs.Service("web", { ... }, { dependsOn: migrate });
 */
export class ECSRunTask extends pulumi.ComponentResource {
  readonly taskArn: pulumi.Output<string>;
  /** 0, since any other code fails the deployment. Undefined with `wait: false`, like the two times. */
  readonly exitCode: pulumi.Output<number | undefined>;
  /** In ISO 8601. */
  readonly startedAt: pulumi.Output<string | undefined>;
  /** When the containers ended, in ISO 8601. */
  readonly finishedAt: pulumi.Output<string | undefined>;
  /** The container's stream in CloudWatch Logs, if it logs there. */
  readonly logStream: pulumi.Output<string | undefined>;

  constructor(name: string, args: ECSRunTaskArgs, opts: pulumi.ComponentResourceOptions = {}) {
    super(`${NAMESPACE}:index:ECSRunTask`, name, {}, opts);
    const job = new Job<Data>(this, name, opts, { lifecycle: { type: "ECSRunTask" }, args });
    this.taskArn = job.output("taskArn");
    this.exitCode = job.output("exitCode");
    this.startedAt = job.output("startedAt");
    this.finishedAt = job.output("finishedAt");
    this.logStream = job.output("logStream");
    this.registerOutputs();
  }
}
