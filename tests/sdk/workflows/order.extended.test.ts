import assert from "node:assert/strict";
import { Story } from "./story";

describe("a route and a policy that no arg of a task names", function () {
  this.timeout(120_000);
  const story = new Story(`
    const aws = require("@pulumi/aws");
    // Pulumi deletes the resources with the longest chain of dependencies first.
    let deep = [];
    for (let depth = 0; depth < 8; depth++) deep = new aws.ec2.RouteTable("table" + depth, { vpcId: "vpc-1" }, { dependsOn: deep });
    for (const name of ["listed", "unlisted"]) {
      const route = new aws.ec2.Route(name, { routeTableId: deep.id });
      const policy = new aws.iam.RolePolicyAttachment(name, { role: "web", policyArn: "pull" }, { dependsOn: deep });
      const onDelete = { command: ["drop", name] };
      new ECSRunTask(name, { ...task, command: [name], onDelete }, { dependsOn: name === "listed" ? [route, policy] : [] });
    }`);

  it("outlast onDelete just when they are in dependsOn, as the manual and the error advise", async () => {
    await story.project.up();
    const output = await story.project.destroy();
    const goneBeforeOnDelete = (name: string) => {
      const [before = ""] = output.split(`custom-resources:ECSRunTask ${name} deleted`);
      return before.match(new RegExp(`:(Route|RolePolicyAttachment) ${name} deleted`, "g"))?.length ?? 0;
    };
    assert.deepEqual(["listed", "unlisted"].map(goneBeforeOnDelete), [0, 2]);
  });
});
