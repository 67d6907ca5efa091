import * as pulumi from "@pulumi/pulumi";
import type { TaskData } from "../../provider/resources";
import { findNulls, LifecycleRunner, NAMESPACE, ownOptions, warnOfNulls, type ComponentOptions } from "../core";
import type { ECSRunTaskArgs, TaskRunRecord } from "./ecs-run-task-args";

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
  /** The ARN of the task that ran last. It is empty if the resource was created with its run skipped. */
  readonly taskArn: pulumi.Output<string>;
  /** 0, since any other code fails the deployment. Absent with `wait: false`, like the two times. */
  readonly exitCode: pulumi.Output<number | undefined>;
  /** When the task started, in ISO 8601. */
  readonly startedAt: pulumi.Output<string | undefined>;
  /** When the containers ended, in ISO 8601. */
  readonly finishedAt: pulumi.Output<string | undefined>;
  /** The container's stream in CloudWatch Logs, if it logs there. */
  readonly logStream: pulumi.Output<string | undefined>;
  /** The last 100 runs that succeeded or were skipped, oldest first. */
  readonly runs: pulumi.Output<TaskRunRecord[]>;

  constructor(name: string, args: ECSRunTaskArgs, opts: ComponentOptions = {}) {
    super(`${NAMESPACE}:index:ECSRunTask`, name, {}, ownOptions(opts));
    const given = { ...args };
    for (const arg of ["triggers", "oncePer"] as const) {
      const consequence = "A null never changes, so it will not run the task again. Check where it comes from.";
      void findNulls(given[arg], arg).then((nulls) => warnOfNulls(this, nulls, consequence));
    }
    const runner = new LifecycleRunner<TaskData>(this, opts, {
      lifecycle: { type: "ECSRunTask" },
      args,
      copiesHistory: given.oncePer !== undefined,
      hasOnDelete: given.onDelete !== undefined,
    });
    this.taskArn = runner.output("taskArn");
    this.exitCode = runner.output("exitCode");
    this.startedAt = runner.output("startedAt");
    this.finishedAt = runner.output("finishedAt");
    this.logStream = runner.output("logStream");
    this.runs = runner.runs();
    this.registerOutputs(runner.storedOutputs);
  }
}
