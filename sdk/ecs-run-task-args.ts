import type { Input } from "@pulumi/pulumi";
import type { CommonArgs } from "./settings";

export interface ECSRunTaskArgs extends CommonArgs {
  /** The cluster's name or ARN. */
  cluster: Input<string>;
  /** A family, `family:revision` or an ARN. A family alone runs again when its latest revision changes. */
  taskDefinition: Input<string>;
  /**
   * The container whose command is overridden, and whose exit code counts.
   *
   * @default the only essential container
   */
  containerName?: Input<string>;
  /**
   * The command, one word to an item. No shell reads it.
   *
   * @default the container's own
   * @example
   * command: ["python", "manage.py", "migrate"]
   */
  command?: Input<Input<string>[]>;
  /**
   * More variables for the container. Anyone who may describe the task can read them, so pass secrets through the task
   * definition's `secrets`.
   *
   * @example
   * environment: { VERBOSE: "1" }
   */
  environment?: Input<Record<string, Input<string>>>;
  /**
   * Where the task runs. It cannot be combined with `capacityProviderStrategy`.
   *
   * @default the cluster's capacity provider strategy
   */
  launchType?: Input<"FARGATE" | "EC2" | "EXTERNAL" | "MANAGED_INSTANCES">;
  /**
   * The capacity providers to run on.
   *
   * @example
   * capacityProviderStrategy: [{ capacityProvider: "FARGATE", weight: 1 }]
   */
  capacityProviderStrategy?: Input<
    Input<{ capacityProvider: Input<string>; weight?: Input<number>; base?: Input<number> }>[]
  >;
  /**
   * Fargate's platform version.
   *
   * @default "LATEST"
   */
  platformVersion?: Input<string>;
  /**
   * Required for a definition in the `awsvpc` network mode, and not allowed for others.
   *
   * @example
   * networkConfiguration: { subnets: vpc.privateSubnetIds, securityGroups: [group.id] }
   */
  networkConfiguration?: Input<{
    subnets: Input<Input<string>[]>;
    securityGroups?: Input<Input<string>[]>;
    /** @default false */
    assignPublicIp?: Input<boolean>;
  }>;
  /** Which EC2 instances may take the task. */
  placementConstraints?: Input<Input<{ type: Input<"distinctInstance" | "memberOf">; expression?: Input<string> }>[]>;
  /** How to choose among those instances. */
  placementStrategy?: Input<Input<{ type: Input<"binpack" | "random" | "spread">; field?: Input<string> }>[]>;
  /**
   * The task's CPU units.
   *
   * @default the definition's
   */
  cpu?: Input<string | number>;
  /**
   * The task's memory, in MiB.
   *
   * @default the definition's
   */
  memory?: Input<string | number>;
  /**
   * The role that the containers have.
   *
   * @default the definition's
   */
  taskRoleArn?: Input<string>;
  /**
   * The role with which ECS pulls images, reads secrets and writes logs.
   *
   * @default the definition's
   */
  executionRoleArn?: Input<string>;
  /**
   * Allows ECS Exec into the running task.
   *
   * @default false
   */
  enableExecuteCommand?: Input<boolean>;
  /** Tags for the next task. A change does not run one. */
  tags?: Input<Record<string, Input<string>>>;
  /**
   * Whether the task gets its definition's tags.
   *
   * @default "NONE"
   */
  propagateTags?: Input<"TASK_DEFINITION" | "NONE">;
  /**
   * Any values. A change runs the task again.
   *
   * @example
   * triggers: [images.get("shop/web")]
   */
  triggers?: Input<unknown[]>;
  /**
   * With `false`, the deployment goes on once the task is placed, and never learns how it ended.
   *
   * @default true
   */
  wait?: Input<boolean>;
  /**
   * Past this, the task is stopped and the deployment fails. At most 3300 in Lambda mode.
   *
   * @default 3000
   */
  timeoutSeconds?: Input<number>;
  /**
   * With `false`, the task's output stays out of the deployment's.
   *
   * @default true
   */
  logs?: Input<boolean>;
  /**
   * A command to run when the resource is deleted, with this environment in place of the usual one. It never runs on a
   * re-run, but `pulumi up --replace`, and a rename without `aliases`, are deletes too.
   *
   * @example
   * onDelete: { command: ["bin/rails", "db:drop"] }
   */
  onDelete?: Input<{ command: Input<Input<string>[]>; environment?: Input<Record<string, Input<string>>> }>;
}
