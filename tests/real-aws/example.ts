import { paginateListTasks, type ListTasksRequest, type Task, type TaskDefinition } from "@aws-sdk/client-ecs";
import { experiment } from "./experiment";
import { Blocked } from "./findings";
import type { Resource } from "./pulumi-stack";
import type { Run } from "./run";

// What they print is not in their text, which Pulumi shows too.
export const SUCCEEDS = 'echo "migrated $((6 * 7))"';
export const FAILS = 'echo "broke $((6 * 7))"; exit 3';

export const firstDeployment = experiment(async ({ stack }) => {
  await stack.writeTag("1.27-alpine");
  return stack.up({ migration: SUCCEEDS });
});

export const deployedExample = experiment(async (context) => {
  await firstDeployment(context);
  return new Example(context.run, await context.stack.resources());
});

/** As much of the example as the first deployment has made. What needs a missing part is blocked, and nothing else. */
export class Example {
  constructor(
    private readonly run: Run,
    private readonly resources: Resource[],
  ) {}

  get cluster(): string {
    return this.outputOf("aws:ecs/cluster:Cluster", "name");
  }

  get networkConfiguration() {
    const idsOf = (type: string) => this.resourcesOf(type).flatMap(({ id }) => id ?? []);
    const subnets = idsOf("aws:ec2/subnet:Subnet");
    const securityGroups = idsOf("aws:ec2/securityGroup:SecurityGroup");
    return { awsvpcConfiguration: { subnets, securityGroups, assignPublicIp: "ENABLED" as const } };
  }

  /** Its execution role and its log group are those of every later revision too. */
  firstRevision(): Promise<TaskDefinition> {
    return this.describe(this.outputOf("aws:ecs/taskDefinition:TaskDefinition", "arn"));
  }

  /** The revision that the service is on. */
  async servedRevision(): Promise<TaskDefinition> {
    const name = this.outputOf("aws:ecs/service:Service", "name");
    const { services } = await this.run.ecs.describeServices({ cluster: this.cluster, services: [name] });
    if (!services?.[0]) throw new Error(`ECS does not know the service ${name}.`);
    return this.describe(services[0].taskDefinition);
  }

  /** The cluster's tasks, found as ECSRunTask finds them: all that are running, and then a family's stopped ones. */
  async tasks(family: string | undefined): Promise<Task[]> {
    const { cluster } = this;
    const running = await this.listTasks({ desiredStatus: "RUNNING" });
    const tasks = [...new Set([...running, ...(await this.listTasks({ desiredStatus: "STOPPED", family }))])];
    return tasks.length > 0 ? ((await this.run.ecs.describeTasks({ cluster, tasks })).tasks ?? []) : [];
  }

  async listTasks(request: ListTasksRequest): Promise<string[]> {
    const arns: string[] = [];
    for await (const page of paginateListTasks({ client: this.run.ecs }, { ...request, cluster: this.cluster })) {
      arns.push(...(page.taskArns ?? []));
    }
    return arns;
  }

  private async describe(taskDefinition: string | undefined): Promise<TaskDefinition> {
    return (await this.run.ecs.describeTaskDefinition({ taskDefinition })).taskDefinition ?? {};
  }

  private resourcesOf(type: string): Resource[] {
    const found = this.resources.filter((it) => it.type === type);
    if (found.length === 0) throw new Blocked(`it needs the example's ${type}, which was not made`);
    return found;
  }

  private outputOf(type: string, key: "name" | "arn"): string {
    const value = this.resourcesOf(type)[0]?.outputs?.[key];
    if (!value) throw new Error(`The example's ${type} has no ${key}.`);
    return value;
  }
}
