import assert from "node:assert/strict";
import { LocalAws } from "../support/local-aws";
import { PulumiProject } from "../support/project";

describe("the release example", function () {
  this.timeout(600_000);
  let aws: LocalAws;
  let project: PulumiProject;

  const push = (tag: string) => aws.ssm.put("/containers/shop", JSON.stringify({ "shop/web": tag }));
  const migrated = () => aws.commands.started().map(({ container }) => container.image?.split(":")[1]);
  const served = () => {
    const [service] = [...aws.ecs.clusters.values()].flatMap(({ services }) => [...services.values()]);
    return aws.ecs.definitions.get(service?.taskDefinition).containerDefinitions?.[0]?.image;
  };

  before(async () => {
    aws = await LocalAws.start();
    aws.commands.bind("python manage.py migrate", (task) => {
      if (!task.container.image?.endsWith(":broken")) return {};
      task.log("IntegrityError: orders.currency is null");
      return { exitCode: 1 };
    });
    project = await PulumiProject.create({
      copyOf: "examples/release",
      env: aws.environment,
      files: {
        "Pulumi.dev.yaml": JSON.stringify({
          config: {
            "release:imageParameter": "/containers/shop",
            "release:registry": "registry.test",
            "release:executionRoleArn": "arn:aws:iam::000000000000:role/execution",
            "release:databaseUrlParameter": "/shop/database-url",
            "release:subnets": ["subnet-1"],
            "release:securityGroups": ["sg-1"],
          },
        }),
      },
    });
  });
  after(async () => {
    await project?.dispose();
    await aws?.stop();
  });

  it("previews an empty account, and migrates before it creates the service", async () => {
    push("1.0");
    await project.succeeds("up", "--yes");
    assert.deepEqual(migrated(), ["1.0"]);
    assert.equal(served(), "registry.test/shop/web:1.0");
    assert.ok(aws.callsTo("ecs:CreateService")[0]!.time >= aws.commands.started()[0]!.endedAt!);
  });

  it("leaves the service alone when the migration fails", async () => {
    push("broken");
    assert.match(await project.upFails(), /webapp exited with code 1[^]*Last lines[^]*IntegrityError/);
    assert.equal(served(), "registry.test/shop/web:1.0");
  });

  it("releases the next tag, and then has nothing to do", async () => {
    push("1.1");
    await project.up();
    await project.up("--expect-no-changes");
    assert.deepEqual(migrated(), ["1.0", "broken", "1.1"]);
    assert.equal(served(), "registry.test/shop/web:1.1");
  });
});
