import assert from "node:assert/strict";
import { join } from "node:path";
import { CHECKOUT } from "../support/checkout";
import { failing, LocalAws } from "../support/local-aws";
import { run } from "../support/processes/subprocess";
import { PulumiProject } from "../support/project";
import { installAwsxPlugin } from "../support/stand-ins/awsx/install";
import { migratedImages, servedImages } from "./images";

const PARAMETER = "/fargate-service-dev/images";
const COMMAND = join(CHECKOUT, "dist/sdk/cli/index.js");
const CHANGE = /^ecs:((Dere|Re)gister|Run|(Create|Update)Service)/;
const DELETE_OF_A_NEED = /:(Route|RouteTableAssociation|RolePolicyAttachment) \S+ deleting /g;

describe("the Fargate service example", function () {
  this.timeout(600_000);
  let aws: LocalAws;
  let project: PulumiProject;

  const tagOf = (image = "") => image.replace("public.ecr.aws/docker/library/nginx:", "");
  const push = (tag: string, ...options: string[]) =>
    run(process.execPath, [COMMAND, "dict", "set", PARAMETER, `web=${tag}`, ...options], { env: project.env });
  const migrated = () => migratedImages(aws).map(tagOf);
  const service = () => [...aws.ecs.clusters.values()].flatMap(({ services }) => [...services.values()])[0];
  const served = () => tagOf(servedImages(aws)[0]);

  /** Runs a command, and returns its changes to ECS in order, with the end of each migration among them. */
  async function eventsOf(command: () => Promise<unknown>): Promise<string[]> {
    const from = Date.now();
    await command();
    const changes = aws.calls.filter(({ action, outcome }) => outcome === "ok" && CHANGE.test(action));
    const ends = aws.commands.started().map(({ endedAt = Infinity }) => ({ time: endedAt, action: "migration ends" }));
    return [...changes, ...ends]
      .filter(({ time }) => time >= from)
      .sort((a, b) => a.time - b.time)
      .map(({ action }) => action.replace("ecs:", ""));
  }

  before(async () => {
    aws = await LocalAws.start();
    // Long enough for a service that did not wait to come first.
    aws.commands.bind('sh -c echo "Migrating to $NGINX_VERSION"', (task) => {
      task.log(`Migrating to ${tagOf(task.container.image)}`);
      return task.container.image?.endsWith(":broken") ? failing()(task) : { durationMs: 1000 };
    });
    project = await PulumiProject.create({ copyOf: "examples/fargate-service", env: aws.environment });
    installAwsxPlugin(project.env);
  });
  after(async () => {
    await project?.dispose();
    await aws?.stop();
  });

  it("previews an empty account, and migrates before it creates the service", async () => {
    await push("1.27-alpine", "--create");
    const events = await eventsOf(() => project.succeeds("up", "--yes"));
    assert.deepEqual(events, ["RegisterTaskDefinition", "RunTask", "migration ends", "CreateService"]);
    assert.deepEqual([migrated(), served()], [["1.27-alpine"], "1.27-alpine"]);
    assert.match(project.transcript, /Migrating to 1\.27-alpine/);
    assert.doesNotMatch(project.transcript, /warning/i);
    assert.equal((await project.outputs()).parameterName, PARAMETER);
  });

  it("gives the migration the service's network, with a public address", () => {
    const network = aws.commands.started()[0]?.placement.request.networkConfiguration;
    assert.deepEqual(network, service()?.networkConfiguration);
    assert.equal(network?.awsvpcConfiguration?.assignPublicIp, "ENABLED");
    assert.equal(network.awsvpcConfiguration.subnets?.length, 2);
  });

  it("leaves the service and its revision alone when the migration fails", async () => {
    await push("broken");
    const events = await eventsOf(async () => {
      assert.match(await project.upFails(), /web exited with code 1[^]*Last lines[^]*Migrating to broken/);
    });
    assert.deepEqual(events, ["RegisterTaskDefinition", "RunTask", "migration ends"]);
    assert.equal(served(), "1.27-alpine");
  });

  it("releases a new tag: a revision, the migration on it, and only then the service", async () => {
    await push("1.28-alpine");
    assert.deepEqual(await eventsOf(() => project.succeeds("up", "--yes")), [
      ...["RegisterTaskDefinition", "RunTask", "migration ends", "UpdateService"],
      ...["DeregisterTaskDefinition", "DeregisterTaskDefinition"],
    ]);
    assert.deepEqual([migrated(), served()], [["1.27-alpine", "broken", "1.28-alpine"], "1.28-alpine"]);
  });

  it("has no resource that could write the tag, and writes none after a refresh", async () => {
    const { resources } = await project.exportState();
    assert.deepEqual(
      resources.filter(({ type }) => type.startsWith("aws:ssm")),
      [],
    );
    const writes = aws.callsTo("ssm:PutParameter").length;
    await project.refresh();
    await project.up("--expect-no-changes");
    assert.equal(aws.callsTo("ssm:PutParameter").length, writes);
  });

  it("rolls the service back to an earlier tag, and runs no migration", async () => {
    await push("1.27-alpine");
    const events = await eventsOf(() => project.up());
    assert.deepEqual(events, ["RegisterTaskDefinition", "UpdateService", "DeregisterTaskDefinition"]);
    assert.deepEqual([migrated(), served()], [["1.27-alpine", "broken", "1.28-alpine"], "1.27-alpine"]);
  });

  it("leaves only what `dict set` owns after destroy, and no inactive revision", async () => {
    const left = () => ({
      clusters: aws.ecs.clusters.size,
      revisions: aws.ecs.definitions.list().length,
      logGroups: aws.logs.groupNames.length,
      parameter: Boolean(aws.ssm.find(PARAMETER)),
    });
    assert.deepEqual(left(), { clusters: 1, revisions: 4, logGroups: 1, parameter: true });
    const [, afterTask = ""] = (await project.destroy()).split(/custom-resources:ECSRunTask migrate deleted/);
    assert.equal(afterTask.match(DELETE_OF_A_NEED)?.length, 5, "an onDelete would need these");
    assert.deepEqual(left(), { clusters: 0, revisions: 0, logGroups: 0, parameter: true });
    for (const { name } of aws.ssm.below("/", true)) assert.ok(name.startsWith(PARAMETER), name);
    assert.deepEqual((await project.exportState()).resources, []);
  });
});
