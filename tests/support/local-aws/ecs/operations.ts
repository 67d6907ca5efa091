import type * as Api from "@aws-sdk/client-ecs";
import { operation, type Operations } from "../gateway/call";
import { arnIn, type Place } from "../place";
import type { Ecs } from "./ecs";
import { invalid } from "./errors";
import { infrastructureOperations } from "./infrastructure-operations";

function taskArn(place: Place, cluster = "default", task = ""): string {
  return task.startsWith("arn:") ? task : arnIn(place, "ecs", `task/${cluster.split("/").at(-1)}/${task}`);
}

export function ecsOperations(ecsIn: (place: Place) => Ecs): Operations {
  return {
    ...infrastructureOperations(ecsIn),

    RunTask: operation<Api.RunTaskRequest>({
      resources({ taskDefinition }, place) {
        const { definitions } = ecsIn(place);
        return [definitions.find(taskDefinition)?.taskDefinitionArn ?? definitions.arnOf(taskDefinition)];
      },
      run: (request, caller) => ecsIn(caller).runTask(request, caller),
    }),

    DescribeTasks: operation<Api.DescribeTasksRequest>({
      resources: ({ cluster, tasks = [] }, place) => tasks.map((task) => taskArn(place, cluster, task)),
      run({ cluster, tasks = [], include }, caller) {
        if (tasks.length === 0) throw invalid("Tasks cannot be empty.");
        if (tasks.length > 100) throw invalid("Tasks cannot have more than 100 elements.");
        const ecs = ecsIn(caller);
        const arns = tasks.map((task) => taskArn(caller, cluster, task));
        const found = ecs.visibleTasks(cluster).filter(({ arn }) => arns.includes(arn));
        return {
          tasks: found.map((task) => ({
            ...ecs.describe(task),
            tags: include?.includes("TAGS") ? task.placement.request.tags : [],
          })),
          failures: arns
            .filter((arn) => !found.some((task) => task.arn === arn))
            .map((arn) => ({ arn, reason: "MISSING" })),
        };
      },
    }),

    ListTasks: operation<Api.ListTasksRequest>({
      resources: () => ["*"],
      run({ cluster, family, startedBy, desiredStatus = "RUNNING", maxResults = 100, nextToken = "0" }, caller) {
        if (startedBy && family) throw invalid("cannot specify startedBy with other arguments");
        if (maxResults < 1 || maxResults > 100) throw invalid("maxResults must be between 1 and 100.");
        if (!/^\d+$/.test(nextToken)) throw invalid("Invalid token.");
        const ecs = ecsIn(caller);
        // The token is a position among all tasks, so that one that stops between pages hides no other.
        const all = ecs.cluster(cluster).tasks;
        const listed = ecs
          .visibleTasks(cluster)
          .filter((task) => all.includes(task, Number(nextToken)))
          .filter(({ placement }) => !family || placement.definition.family === family)
          .filter(({ placement }) => !startedBy || placement.request.startedBy === startedBy)
          .filter((task) => ecs.describe(task).desiredStatus === desiredStatus);
        const next = listed[maxResults];
        return {
          taskArns: listed.slice(0, maxResults).map(({ arn }) => arn),
          nextToken: next && String(all.indexOf(next)),
        };
      },
    }),

    StopTask: operation<Api.StopTaskRequest>({
      resources: ({ cluster, task }, place) => [taskArn(place, cluster, task)],
      run({ cluster, task, reason }, caller) {
        const ecs = ecsIn(caller);
        const found = ecs.visibleTasks(cluster).find(({ arn }) => arn === taskArn(caller, cluster, task));
        if (!found) throw invalid("The referenced task was not found.");
        found.stop(reason);
        return { task: ecs.describe(found) };
      },
    }),

    DescribeTaskDefinition: operation<Api.DescribeTaskDefinitionRequest>({
      resources: () => ["*"],
      run: ({ taskDefinition }, caller) => ({ taskDefinition: ecsIn(caller).definitions.get(taskDefinition) }),
    }),
  };
}
