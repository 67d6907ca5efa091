// The calls with which ECSRunTask starts a task once, and the reply, with nothing around them.
const { request } = require("node:http");
const ecs = require("@aws-sdk/client-ecs");

exports.handler = async ({ ResponseURL, StackId, RequestId, LogicalResourceId }) => {
  const client = new ecs.ECSClient();
  const [cluster, family] = ["bench", "bench"];
  const { taskDefinition: latest } = await client.send(
    new ecs.DescribeTaskDefinitionCommand({ taskDefinition: family }),
  );
  const taskDefinition = `${family}:${latest.revision}`;
  await client.send(new ecs.DescribeTaskDefinitionCommand({ taskDefinition }));
  await client.send(new ecs.ListTasksCommand({ cluster, desiredStatus: "RUNNING" }));
  await client.send(new ecs.ListTasksCommand({ cluster, desiredStatus: "STOPPED", family }));
  const { tasks } = await client.send(new ecs.RunTaskCommand({ cluster, taskDefinition }));
  await client.send(new ecs.DescribeTasksCommand({ cluster, tasks: [tasks[0].taskArn] }));
  const reply = { Status: "SUCCESS", PhysicalResourceId: tasks[0].taskArn, StackId, RequestId, LogicalResourceId };
  await new Promise((resolve) => request(ResponseURL, { method: "PUT" }, resolve).end(JSON.stringify(reply)));
};
