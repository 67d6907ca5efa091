import * as pulumi from "@pulumi/pulumi";
import { problemInSecrets, type TaskData } from "../../provider/resources";
import { componentError, inspectInput, LifecycleRunner, NAMESPACE, withoutHooks, type ComponentOptions } from "../core";
import type { ECSRunTaskArgs, TaskRunRecord } from "./ecs-run-task-args";
import { checkRunArgs, type RunArgs } from "./run-args";

/** Returns the args, once it is known that none is refused. The provider sees none in a preview that lacks one. */
async function checkTaskArgs(component: pulumi.Resource, args: RunArgs): Promise<RunArgs> {
  const problem = problemInSecrets((await inspectInput(args)).secretPaths);
  if (problem) throw componentError(component, problem);
  return checkRunArgs(component, args).then(() => args);
}

/**
 * Runs an ECS task once for each change, and waits for it to end. If the task fails, the deployment fails, and no
 * resource that depends on this component changes.
 *
 * @example
 * const tag = images.get("shop/web");
 * const image = pulumi.interpolate`registry.example.com/shop/web:${tag}`;
 * const web = new aws.ecs.TaskDefinition("web", {
 *   family: "shop-web",
 *   containerDefinitions: pulumi.jsonStringify([{ name: "web", image, memory: 512 }]),
 * });
 * const shop = { cluster: cluster.arn, taskDefinition: web.arn, launchType: "EC2" as const };
 * const migrate = new ECSRunTask("migrate", { ...shop, command: ["python", "manage.py", "migrate"], oncePer: [tag] });
 * new aws.ecs.Service("web", { ...shop, desiredCount: 2 }, { dependsOn: migrate });
 */
export class ECSRunTask extends pulumi.ComponentResource {
  /**
   * The ARN of the task that ran last. It is empty if every run so far was skipped.
   *
   * @example
   * export const taskArn = migrate.taskArn;
   */
  readonly taskArn: pulumi.Output<string>;
  /**
   * The container's exit code. It is always 0, because any other code fails the deployment. It is undefined with
   * `wait: false`.
   *
   * @example
   * export const exitCode = migrate.exitCode;
   */
  readonly exitCode: pulumi.Output<number | undefined>;
  /**
   * When the task started, in ISO 8601. It is undefined with `wait: false`.
   *
   * @example
   * export const startedAt = migrate.startedAt;
   */
  readonly startedAt: pulumi.Output<string | undefined>;
  /**
   * When the task's containers ended, in ISO 8601. It is undefined with `wait: false`.
   *
   * @example
   * export const finishedAt = migrate.finishedAt;
   */
  readonly finishedAt: pulumi.Output<string | undefined>;
  /**
   * The name of the container's stream in CloudWatch Logs. It is undefined if the container does not log there.
   *
   * @example
   * export const logStream = migrate.logStream;
   */
  readonly logStream: pulumi.Output<string | undefined>;
  /**
   * The last 100 runs, oldest first. A run that failed is not listed, but one that was skipped is.
   *
   * @example
   * export const lastRun = migrate.runs.apply((runs) => runs.at(-1));
   */
  readonly runs: pulumi.Output<TaskRunRecord[]>;

  constructor(name: string, args: ECSRunTaskArgs, opts: ComponentOptions = {}) {
    super(`${NAMESPACE}:index:ECSRunTask`, name, {}, withoutHooks(opts));
    const { mode, serviceToken, region, ...properties } = { ...args };
    const runner = new LifecycleRunner<TaskData>(this, opts, {
      lifecycle: { type: "ECSRunTask" },
      args: { mode, serviceToken, region },
      properties: checkTaskArgs(this, properties),
      delete: { name: "onDelete", isSet: properties.onDelete !== undefined },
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
