import type { Input } from "@pulumi/pulumi";
import type { CommonArgs } from "../core";

/** The args of an `ECSRunTask`, which say what to run, where to run it, and when to run it again. */
export interface ECSRunTaskArgs extends CommonArgs {
  /**
   * The name or the ARN of the ECS cluster that runs the task.
   *
   * @group What to run
   * @example
   * cluster: cluster.arn
   */
  cluster: Input<string>;
  /**
   * The task definition to run, as an ARN, as `family:revision`, or as a family alone, which means its latest revision.
   * A new revision runs the task again, unless you set `oncePer`.
   *
   * The task definition decides which image runs. So for a migration, pass the ARN of the definition that has the image
   * you are releasing.
   *
   * @group What to run
   * @example
   * taskDefinition: webDefinition.arn
   */
  taskDefinition: Input<string>;
  /**
   * The command that the container runs, with each argument as an item of its own. No shell reads it, so write
   * `["sh", "-c", "…"]` if you need pipes or variables.
   *
   * @group What to run
   * @default the container's own command
   * @example
   * command: ["bin/reindex", "--all"]
   */
  command?: Input<Input<string>[]>;
  /**
   * Environment variables to add to those that the container has in the task definition. Anyone who may describe the
   * task can read them, so a Pulumi secret is refused. Pass it through the task definition's `secrets` instead.
   *
   * @group What to run
   * @default none
   * @example
   * environment: { LOG_LEVEL: "debug" }
   */
  environment?: Input<Record<string, Input<string>>>;
  /**
   * The container that gets `command` and `environment`, and whose exit code decides whether the task has succeeded.
   * You must name it if the task definition has several essential containers.
   *
   * @group What to run
   * @default the only essential container
   * @example
   * containerName: "web"
   */
  containerName?: Input<string>;
  /**
   * Settings that replace those of the task definition, for any of its containers.
   *
   * The container named by `containerName` also gets the args `command` and `environment`. Give its command in only one
   * of the two places. If both set the same variable, the arg `environment` wins.
   *
   * @group What to run
   * @default none
   * @example
   * containerOverrides: [{ name: "proxy", environment: { LOG_LEVEL: "debug" } }]
   */
  containerOverrides?: Input<Input<TaskContainerOverride>[]>;
  /**
   * The values that identify a release, such as the tag of the image in `taskDefinition`. The task runs only if it has
   * not yet succeeded with this list of values, so a rollback to an earlier release runs nothing. A null or an empty
   * text is refused. If your migration tool fails when the database is ahead of it, as Alembic does, give the last
   * migration's revision instead of the tag.
   *
   * While you set `oncePer`, changing another arg does not run the task, and nor does a new revision of the task
   * definition. There are two exceptions. In another account or region, the task starts afresh. And if one of the
   * values is the image's tag or digest, the task runs again when the definition refers to another image.
   *
   * @group When to run
   * @default none, so the task runs again whenever its definition, its command or its other ECS settings change
   * @example
   * taskDefinition: webDefinition.arn, // its image is shop/web:<tag>
   * command: ["python", "manage.py", "migrate"],
   * oncePer: [tag]
   */
  oncePer?: Input<unknown[]>;
  /**
   * Values of any type that run the task again when they change. The task does not receive them. They run nothing while
   * `oncePer` is set. A null is refused.
   *
   * @group When to run
   * @default none
   * @example
   * command: ["bin/reindex"],
   * triggers: [new pulumi.asset.FileAsset("search/mapping.json")]
   */
  triggers?: Input<unknown[]>;
  /**
   * The name of a lock. Tasks that have the same lock in one cluster never run at once, whichever stack, template or
   * command starts them. That includes `onDelete`.
   *
   * The task itself holds the lock until its command ends, even if the deployment is killed or does not wait. Another
   * task waits for up to `timeoutSeconds`, and then fails without having started. Adding or changing `lock` runs nothing.
   *
   * @group When to run
   * @default none, so only the runs of this component wait for each other
   * @example
   * lock: "shop-db"
   */
  lock?: Input<string>;
  /**
   * A command to run when the component is deleted, as by `pulumi destroy`. It runs with the component's other args,
   * but has its own `environment`.
   *
   * The command is skipped when a task with the same `onDelete`, cluster and task definition family takes this one's
   * place. So renaming the component does not run it. Nor does `pulumi up --replace`, unless you set the resource
   * option `deleteBeforeReplace`. Two tasks in one program may not have the very same `onDelete`.
   *
   * @group When to run
   * @default none, so deleting the component runs nothing
   * @example
   * onDelete: { command: ["bin/rails", "db:drop"] }
   */
  onDelete?: Input<TaskOnDelete>;
  /**
   * The kind of infrastructure that runs the task. Give either this or `capacityProviderStrategy`. The exception is
   * `"MANAGED_INSTANCES"`, which also needs a capacity provider strategy.
   *
   * @group Where to run
   * @default the cluster's default capacity provider strategy
   * @example
   * launchType: "FARGATE"
   */
  launchType?: Input<"FARGATE" | "EC2" | "EXTERNAL" | "MANAGED_INSTANCES">;
  /**
   * The subnets and security groups of the task. You must give this if the task definition uses the `awsvpc` network
   * mode, as all on Fargate do. You must leave it out for any other network mode.
   *
   * @group Where to run
   * @default none
   * @example
   * networkConfiguration: { subnets: privateSubnetIds, securityGroups: [securityGroup.id] }
   */
  networkConfiguration?: Input<TaskNetworkConfiguration>;
  /**
   * The capacity providers that may run the task. Give this instead of `launchType`.
   *
   * @group Where to run
   * @default the cluster's default strategy, unless you give `launchType`
   * @example
   * capacityProviderStrategy: [{ capacityProvider: "FARGATE", weight: 1 }]
   */
  capacityProviderStrategy?: Input<Input<TaskCapacityProvider>[]>;
  /**
   * The Fargate platform version that runs the task.
   *
   * @group Where to run
   * @default "LATEST"
   * @example
   * platformVersion: "1.4.0"
   */
  platformVersion?: Input<string>;
  /**
   * Whether the deployment waits for the task to end. With `false`, the deployment goes on as soon as ECS has accepted
   * the task, and never learns whether it succeeded. An `onDelete` task is always waited for.
   *
   * @group Waiting and logs
   * @default true
   * @example
   * wait: false
   */
  wait?: Input<boolean>;
  /**
   * How many seconds the task may take, including any retries of a failed start. After that the component stops the
   * task, and the deployment fails. A deployment that picks up an interrupted one's task counts from that task's start.
   * The wait for a `lock` has the same limit, and does not count towards the task's time. The most is 604800
   * (a week), or 3300 in Lambda mode.
   *
   * @group Waiting and logs
   * @default 3000
   * @example
   * timeoutSeconds: 600
   */
  timeoutSeconds?: Input<number>;
  /**
   * Whether the deployment shows the container's lines from CloudWatch Logs, both while the task runs and when it
   * fails.
   *
   * @group Waiting and logs
   * @default true
   * @example
   * logs: false
   */
  logs?: Input<boolean>;
  /**
   * The CPU units of the whole task. One vCPU is 1024 units.
   *
   * @group Size and storage
   * @default the value in the task definition
   * @example
   * cpu: 1024
   */
  cpu?: Input<string | number>;
  /**
   * The memory of the whole task, in MiB.
   *
   * @group Size and storage
   * @default the value in the task definition
   * @example
   * memory: 4096
   */
  memory?: Input<string | number>;
  /**
   * The size of the task's temporary disk on Fargate.
   *
   * @group Size and storage
   * @default the value in the task definition
   * @example
   * ephemeralStorage: { sizeInGiB: 100 }
   */
  ephemeralStorage?: Input<TaskEphemeralStorage>;
  /**
   * The EBS volumes that ECS creates for the task. Each stands for a volume that the task definition marks as
   * `configuredAtLaunch`.
   *
   * @group Size and storage
   * @default none
   * @example
   * volumeConfigurations: [{ name: "scratch", managedEBSVolume: { roleArn: role.arn, sizeInGiB: 500 } }]
   */
  volumeConfigurations?: Input<Input<TaskVolumeConfiguration>[]>;
  /**
   * The ARN of the IAM role with which the task's containers call AWS.
   *
   * @group Roles and access
   * @default the task role in the task definition
   * @example
   * taskRoleArn: role.arn
   */
  taskRoleArn?: Input<string>;
  /**
   * The ARN of the IAM role with which ECS pulls the task's images, reads its secrets and writes its logs.
   *
   * @group Roles and access
   * @default the execution role in the task definition
   * @example
   * executionRoleArn: role.arn
   */
  executionRoleArn?: Input<string>;
  /**
   * Whether you can open a shell in the running task with ECS Exec.
   *
   * @group Roles and access
   * @default false
   * @example
   * enableExecuteCommand: true
   */
  enableExecuteCommand?: Input<boolean>;
  /**
   * Tags for the task. They are added to the AWS provider's `defaultTags`, and win where both have a key. Changing them
   * does not run the task: the next task that runs gets them.
   *
   * @group Tags
   * @default none
   * @example
   * tags: { team: "shop" }
   */
  tags?: Input<Record<string, Input<string>>>;
  /**
   * Whether ECS copies the task definition's tags to the task.
   *
   * @group Tags
   * @default "NONE"
   * @example
   * propagateTags: "TASK_DEFINITION"
   */
  propagateTags?: Input<"TASK_DEFINITION" | "NONE">;
  /**
   * Whether ECS tags the task with the name of its cluster. Changing this does not run the task.
   *
   * @group Tags
   * @default false
   * @example
   * enableECSManagedTags: true
   */
  enableECSManagedTags?: Input<boolean>;
  /**
   * Rules that limit which of the cluster's EC2 instances may run the task.
   *
   * @group Placement on EC2
   * @default none
   * @example
   * placementConstraints: [{ type: "memberOf", expression: "attribute:ecs.instance-type =~ m7g.*" }]
   */
  placementConstraints?: Input<Input<TaskPlacementConstraint>[]>;
  /**
   * How ECS chooses among the EC2 instances that may run the task.
   *
   * @group Placement on EC2
   * @default none, so ECS chooses
   * @example
   * placementStrategy: [{ type: "binpack", field: "memory" }]
   */
  placementStrategy?: Input<Input<TaskPlacementStrategy>[]>;
  /**
   * The name of the task group, which placement constraints and strategies can refer to.
   *
   * @group Placement on EC2
   * @default `family:` followed by the task definition's family
   * @example
   * group: "maintenance"
   */
  group?: Input<string>;
}

/** The command that runs when an `ECSRunTask` is deleted. */
export interface TaskOnDelete {
  /** The command that the container runs, with each argument as an item of its own. */
  command: Input<Input<string>[]>;
  /**
   * Environment variables for this command. It gets these instead of the component's `environment`.
   *
   * @default none
   * @example
   * environment: { DISABLE_DATABASE_ENVIRONMENT_CHECK: "1" }
   */
  environment?: Input<Record<string, Input<string>>>;
}

/** Settings for one container that replace those in the task definition. */
export interface TaskContainerOverride {
  /** The name of the container in the task definition. */
  name: Input<string>;
  /**
   * The command that this container runs, with each argument as an item of its own.
   *
   * @default the container's own command
   */
  command?: Input<Input<string>[]>;
  /**
   * Environment variables to add for this container. Anyone who may describe the task can read them.
   *
   * @default none
   */
  environment?: Input<Record<string, Input<string>>>;
  /**
   * Files of environment variables in S3. The task's execution role must be allowed to read them.
   *
   * @default the files in the task definition
   * @example
   * environmentFiles: [{ value: "arn:aws:s3:::shop-config/web.env" }]
   */
  environmentFiles?: Input<Input<TaskEnvironmentFile>[]>;
  /**
   * The CPU units that ECS reserves for the container.
   *
   * @default the value in the task definition
   */
  cpu?: Input<number>;
  /**
   * The most memory that the container may use, in MiB. ECS kills a container that uses more.
   *
   * @default the value in the task definition
   */
  memory?: Input<number>;
  /**
   * The memory that ECS reserves for the container, in MiB.
   *
   * @default the value in the task definition
   */
  memoryReservation?: Input<number>;
  /**
   * The GPUs or other devices that the container gets.
   *
   * @default the devices in the task definition
   * @example
   * resourceRequirements: [{ type: "GPU", value: "1" }]
   */
  resourceRequirements?: Input<Input<TaskResourceRequirement>[]>;
}

/** A file of environment variables. */
export interface TaskEnvironmentFile {
  /**
   * The service that holds the file. ECS supports only S3.
   *
   * @default "s3"
   */
  type?: Input<"s3">;
  /** The ARN of the S3 object. */
  value: Input<string>;
}

/** The devices of one kind that a container gets. */
export interface TaskResourceRequirement {
  /** The kind of device. */
  type: Input<"GPU" | "InferenceAccelerator" | "NeuronDevice">;
  /** The number of devices, as in `"1"` or `"ALL"`. For an inference accelerator, give its name. */
  value: Input<string>;
}

/** One item of a capacity provider strategy. */
export interface TaskCapacityProvider {
  /** The name of one of the cluster's capacity providers, such as `FARGATE` or `FARGATE_SPOT`. */
  capacityProvider: Input<string>;
  /**
   * This provider's share of the tasks, relative to the other providers' weights. It is from 0 to 1,000.
   *
   * @default 0
   */
  weight?: Input<number>;
  /**
   * How many tasks ECS runs on this provider before it applies the weights.
   *
   * @default 0
   */
  base?: Input<number>;
}

/** The network settings of a task in the `awsvpc` network mode. */
export interface TaskNetworkConfiguration {
  /** The ids of the subnets that the task may run in. */
  subnets: Input<Input<string>[]>;
  /**
   * The ids of the task's security groups.
   *
   * @default the VPC's default security group
   */
  securityGroups?: Input<Input<string>[]>;
  /**
   * Whether the task gets a public IP address. In a public subnet, a Fargate task needs one to pull its image over the
   * internet.
   *
   * @default false
   * @example
   * assignPublicIp: true
   */
  assignPublicIp?: Input<boolean>;
}

/** A rule that an EC2 instance must meet to run the task. */
export interface TaskPlacementConstraint {
  /**
   * With `"distinctInstance"`, the instance must run no other task of the same `group`. With `"memberOf"`, it must
   * match `expression`.
   */
  type: Input<"distinctInstance" | "memberOf">;
  /**
   * The expression that an instance must match for `"memberOf"`, in ECS's cluster query language.
   *
   * @default none
   */
  expression?: Input<string>;
}

/** A way to choose the EC2 instance that runs the task. */
export interface TaskPlacementStrategy {
  /**
   * With `"binpack"`, ECS takes the fullest instance that has room. With `"spread"`, it spreads tasks evenly. With
   * `"random"`, it takes any instance.
   */
  type: Input<"binpack" | "random" | "spread">;
  /**
   * What the strategy compares. For `"binpack"`, give `cpu` or `memory`. For `"spread"`, give `instanceId` or an
   * attribute, such as `attribute:ecs.availability-zone`.
   *
   * @default none
   */
  field?: Input<string>;
}

/** The temporary disk of a Fargate task. */
export interface TaskEphemeralStorage {
  /** The size of the disk, from 21 to 200 GiB. */
  sizeInGiB: Input<number>;
}

/** The settings of a volume that the task definition marks as `configuredAtLaunch`. */
export interface TaskVolumeConfiguration {
  /** The name of the volume in the task definition. */
  name: Input<string>;
  /** The EBS volume that ECS creates for the task. */
  managedEBSVolume: Input<TaskManagedEBSVolume>;
}

/** An EBS volume that ECS creates for one task. Give `sizeInGiB`, `snapshotId` or both. */
export interface TaskManagedEBSVolume {
  /** The ARN of the ECS infrastructure role, with which ECS creates and attaches the volume. */
  roleArn: Input<string>;
  /**
   * The size of the volume, in GiB.
   *
   * @default the size of the snapshot
   */
  sizeInGiB?: Input<number>;
  /**
   * The id of the snapshot to create the volume from.
   *
   * @default none, so the volume starts empty
   */
  snapshotId?: Input<string>;
  /**
   * How fast EBS copies the snapshot's data to the volume, in MiB/s. It needs a `snapshotId`.
   *
   * @default chosen by AWS
   */
  volumeInitializationRate?: Input<number>;
  /**
   * The EBS volume type, such as `gp3` or `io2`.
   *
   * @default chosen by AWS
   */
  volumeType?: Input<string>;
  /**
   * The volume's I/O operations per second. You must give this for the types `io1` and `io2`.
   *
   * @default 3000 for the type `gp3`
   */
  iops?: Input<number>;
  /**
   * The volume's throughput, in MiB/s. Only the type `gp3` takes this.
   *
   * @default chosen by AWS
   */
  throughput?: Input<number>;
  /**
   * The volume's file system. For a volume that is created from a snapshot, it must be the snapshot's file system.
   *
   * @default "xfs"
   */
  filesystemType?: Input<"ext3" | "ext4" | "xfs" | "ntfs">;
  /**
   * Whether the volume is encrypted. If your account has EBS encryption by default in this region, the volume is
   * encrypted even with `false`.
   *
   * @default chosen by AWS
   */
  encrypted?: Input<boolean>;
  /**
   * The ARN of the KMS key that encrypts the volume.
   *
   * @default the cluster's key for managed storage, or else the account's default key for EBS
   */
  kmsKeyId?: Input<string>;
  /**
   * Whether ECS deletes the volume when the task stops.
   *
   * @default ECS deletes the volume
   * @example
   * terminationPolicy: { deleteOnTermination: false }
   */
  terminationPolicy?: Input<TaskVolumeTerminationPolicy>;
  /**
   * Tags for the volume.
   *
   * @default only the tags that ECS adds itself
   * @example
   * tagSpecifications: [{ tags: { team: "shop" } }]
   */
  tagSpecifications?: Input<Input<TaskVolumeTagSpecification>[]>;
}

/** What happens to a volume when its task stops. */
export interface TaskVolumeTerminationPolicy {
  /** Whether ECS deletes the volume. With `false`, it stays in your account, even after `pulumi destroy`. */
  deleteOnTermination: Input<boolean>;
}

/** The tags of an EBS volume. */
export interface TaskVolumeTagSpecification {
  /**
   * The kind of resource that gets the tags. ECS supports only volumes.
   *
   * @default "volume"
   */
  resourceType?: Input<"volume">;
  /**
   * The tags to add to the volume.
   *
   * @default none
   */
  tags?: Input<Record<string, Input<string>>>;
  /**
   * Whether ECS copies the task definition's tags to the volume.
   *
   * @default "NONE"
   */
  propagateTags?: Input<"TASK_DEFINITION" | "NONE">;
}

/** One item of an `ECSRunTask`'s output `runs`. */
export interface TaskRunRecord {
  /** When the task ended or the run was skipped, in ISO 8601. With `wait: false`, it is when the task was started. */
  time: string;
  /**
   * How the run ended. It is `"skipped"` if `CUSTOM_RESOURCES_SKIP` named the component. It is `"started"` with
   * `wait: false`, because the deployment then never learns how the task ended.
   */
  outcome: "succeeded" | "skipped" | "started";
  /** The ARN of the task. A run that was skipped has none. */
  taskArn?: string;
  /**
   * The ARN of the task definition that ran. For a run that was skipped, it is the value of the arg `taskDefinition`.
   */
  taskDefinition: string;
  /**
   * The values that `oncePer` had for this run. A secret is shown as `"[secret]"`. An asset, or a value of more than
   * 256 characters, is shown as its hash.
   */
  oncePer?: unknown[];
}
