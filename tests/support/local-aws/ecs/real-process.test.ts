import assert from "node:assert/strict";
import { CloudWatchLogs } from "@aws-sdk/client-cloudwatch-logs";
import { ECS } from "@aws-sdk/client-ecs";
import { LocalAws, realProcess } from "..";

describe("a task that is a real process", () => {
  async function start(command: string[], image = "shop:1") {
    const aws = new LocalAws();
    aws.ecs.addCluster();
    aws.commands.bind("", realProcess({ "shop:1": { folder: __dirname, env: { A: "image", B: "image" } } }));
    const container = { name: "app", image, command, environment: [{ name: "B", value: "task" }] };
    const taskDefinition = aws.ecs.addTaskDefinition("shop", { containerDefinitions: [container] });
    const ecs = new ECS(aws.clientConfig());
    await ecs.runTask({ taskDefinition });
    const task = aws.commands.tasks()[0]!;
    const stream = { logGroupName: "/ecs/shop", logStreamName: `ecs/app/${task.placement.id}`, startFromHead: true };
    const lines = async () =>
      (await new CloudWatchLogs(aws.clientConfig()).getLogEvents(stream)).events?.map(({ message }) => message);
    return { aws, ecs, task, lines, ends: () => aws.until(() => task.stoppedAt) };
  }

  it("runs in its image's folder, and has its own lines and exit code", async () => {
    const { task, lines, ends } = await start(["/bin/sh", "-c", 'pwd; printf "$A $B"; exit 3']);
    await ends();
    assert.deepEqual([await lines(), task.exitCode], [[__dirname, "image task"], 3]);
  });

  it("gets SIGTERM from StopTask", async () => {
    const script = 'trap "echo stopping; exit 7" TERM; echo ready; /bin/sleep 900 & wait';
    const { aws, ecs, task, lines, ends } = await start(["/bin/sh", "-c", script]);
    await aws.until(() => task.output.countUpTo(Infinity));
    await ecs.stopTask({ task: task.arn });
    await ends();
    assert.deepEqual([await lines(), task.exitCode], [["ready", "stopping"], 7]);
  });

  it("has no exit code if its image or its command does not exist", async () => {
    const [noImage, noCommand] = [await start(["/bin/true"], "shop:2"), await start(["/no/such/command"])];
    await Promise.all([noImage.ends(), noCommand.ends()]);
    assert.match(noImage.aws.ecs.describe(noImage.task).stoppedReason!, /^CannotPullContainerError/);
    assert.match(noCommand.aws.ecs.describe(noCommand.task).containers![0]!.reason!, /^CannotStartContainerError/);
    assert.deepEqual([noImage.task.exitCode, noCommand.task.exitCode], [undefined, undefined]);
  });
});
