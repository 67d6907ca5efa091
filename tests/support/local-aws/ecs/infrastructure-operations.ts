import type * as Api from "@aws-sdk/client-ecs";
import { AwsError } from "../aws-error";
import { operation, type Operations } from "../gateway/call";
import { arnIn, type Place } from "../place";
import type { Ecs } from "./ecs";
import { invalid } from "./errors";

const lastPart = (reference: string) => reference.split("/").at(-1) ?? "";

function serviceArn(place: Place, cluster = "default", service = ""): string {
  return arnIn(place, "ecs", `service/${lastPart(cluster)}/${lastPart(service)}`);
}

/** What sets up and removes clusters, definitions and services. A service is only a record: it runs no task. */
export function infrastructureOperations(ecsIn: (place: Place) => Ecs): Operations {
  /** ECS still describes a deleted service, and the AWS provider waits to see it INACTIVE. */
  const deleted = new Map<string, Api.Service>();

  function findService(place: Place, cluster?: string, reference = "") {
    const { services } = ecsIn(place).cluster(cluster);
    const service = services.get(lastPart(reference));
    if (!service) throw new AwsError("ServiceNotFoundException", "Service not found.");
    return { services, service };
  }

  const definitionArn = (place: Place, reference?: string) =>
    ecsIn(place).definitions.get(reference, "TaskDefinition not found.").taskDefinitionArn;

  return {
    CreateCluster: operation<Api.CreateClusterRequest>({
      resources: ({ clusterName }, place) => [ecsIn(place).clusterArn(clusterName)],
      run: ({ clusterName = "default" }, caller) => ({
        cluster: { clusterName, clusterArn: ecsIn(caller).addCluster(clusterName), status: "ACTIVE" },
      }),
    }),

    DeleteCluster: operation<Api.DeleteClusterRequest>({
      resources: ({ cluster }, place) => [ecsIn(place).clusterArn(cluster)],
      run({ cluster }, caller) {
        const ecs = ecsIn(caller);
        const { name, arn, services, tasks } = ecs.cluster(cluster);
        const inUse = (by: string) =>
          new AwsError(`ClusterContains${by}Exception`, `The Cluster cannot be deleted while ${by} are active.`);
        if (services.size > 0) throw inUse("Services");
        if (tasks.some((task) => ecs.describe(task).desiredStatus === "RUNNING")) throw inUse("Tasks");
        ecs.clusters.delete(arn);
        return { cluster: { clusterName: name, clusterArn: arn, status: "INACTIVE" } };
      },
    }),

    RegisterTaskDefinition: operation<Api.RegisterTaskDefinitionRequest>({
      resources: ({ family }, place) => [ecsIn(place).definitions.arnOf(`${family}:*`)],
      run: (request, caller) => ({ taskDefinition: ecsIn(caller).definitions.register(request) }),
    }),

    DeregisterTaskDefinition: operation<Api.DeregisterTaskDefinitionRequest>({
      resources: () => ["*"],
      run: ({ taskDefinition }, caller) => ({ taskDefinition: ecsIn(caller).definitions.deregister(taskDefinition) }),
    }),

    ListTaskDefinitions: operation<Api.ListTaskDefinitionsRequest>({
      resources: () => ["*"],
      run: ({ familyPrefix, status = "ACTIVE" }, caller) => ({
        taskDefinitionArns: ecsIn(caller)
          .definitions.list(status)
          // Despite its name, it is the whole family.
          .filter(({ family }) => !familyPrefix || family === familyPrefix)
          .map(({ taskDefinitionArn }) => taskDefinitionArn),
      }),
    }),

    DeleteTaskDefinitions: operation<Api.DeleteTaskDefinitionsRequest>({
      resources: ({ taskDefinitions = [] }, place) => taskDefinitions.map((it) => ecsIn(place).definitions.arnOf(it)),
      run({ taskDefinitions = [] }, caller) {
        if (taskDefinitions.length < 1 || taskDefinitions.length > 10) throw invalid("Give 1 to 10 task definitions.");
        const outcomes = taskDefinitions.map((arn) => ({ arn, reason: ecsIn(caller).definitions.delete(arn) }));
        return { failures: outcomes.filter(({ reason }) => reason) };
      },
    }),

    DescribeServices: operation<Api.DescribeServicesRequest>({
      resources: ({ cluster, services = [] }, place) => services.map((name) => serviceArn(place, cluster, name)),
      run({ cluster, services: names = [] }, caller) {
        const { services } = ecsIn(caller).cluster(cluster);
        const find = (name: string) => services.get(lastPart(name)) ?? deleted.get(serviceArn(caller, cluster, name));
        return {
          services: names.flatMap((name) => find(name) ?? []),
          failures: names
            .filter((name) => !find(name))
            .map((name) => ({ arn: serviceArn(caller, cluster, name), reason: "MISSING" })),
        };
      },
    }),

    CreateService: operation<Api.CreateServiceRequest>({
      resources: ({ cluster, serviceName }, place) => [serviceArn(place, cluster, serviceName)],
      run({ cluster, serviceName = "", taskDefinition, desiredCount = 0, clientToken, ...settings }, caller) {
        const { arn, services } = ecsIn(caller).cluster(cluster);
        if (services.has(serviceName)) throw invalid("Creation of service was not idempotent.");
        const service = {
          schedulingStrategy: "REPLICA" as const,
          ...(settings as Api.Service),
          serviceName,
          serviceArn: serviceArn(caller, cluster, serviceName),
          clusterArn: arn,
          taskDefinition: definitionArn(caller, taskDefinition),
          status: "ACTIVE",
          desiredCount,
        };
        services.set(serviceName, service);
        return { service };
      },
    }),

    UpdateService: operation<Api.UpdateServiceRequest>({
      resources: ({ cluster, service }, place) => [serviceArn(place, cluster, service)],
      run(request, caller) {
        const { service } = findService(caller, request.cluster, request.service);
        if (request.taskDefinition) service.taskDefinition = definitionArn(caller, request.taskDefinition);
        service.desiredCount = request.desiredCount ?? service.desiredCount;
        service.networkConfiguration = request.networkConfiguration ?? service.networkConfiguration;
        return { service };
      },
    }),

    DeleteService: operation<Api.DeleteServiceRequest>({
      resources: ({ cluster, service }, place) => [serviceArn(place, cluster, service)],
      run(request, caller) {
        const { services, service } = findService(caller, request.cluster, request.service);
        if (service.desiredCount && !request.force)
          throw invalid("The service cannot be stopped while it is scaled above 0.");
        services.delete(service.serviceName ?? "");
        deleted.set(service.serviceArn ?? "", { ...service, status: "INACTIVE" });
        return { service: { ...service, status: "DRAINING" } };
      },
    }),
  };
}
