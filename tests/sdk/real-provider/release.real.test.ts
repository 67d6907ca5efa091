import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { migratedImages, servedImages } from "../../examples/images";
import { CHECKOUT } from "../../support/checkout";
import { BROKEN_TAG, openShop, PASSWORD, pushTag } from "../../support/demo/shop";
import { LocalAws } from "../../support/local-aws";
import { PulumiProject } from "../../support/project";
import { useRealProvider } from "../../support/real-provider/install";

const MAIN = "examples/shop/index.ts";
const CHANGE = /^ecs:((Dere|Re)gister|Run|(Create|Update|Delete)Service)|^ssm:(Put|Delete)/;

/** The main example also records each release in a parameter, and reads that back in the same deployment. */
const PROGRAM = `${readFileSync(join(CHECKOUT, MAIN), "utf8")}
  const value = pulumi.jsonStringify({ web: released, note: process.env.NOTE });
  const record = new aws.ssm.Parameter("record", { name: "/shop/dev/released", type: "String", insecureValue: value });
  export const recorded = new ParseDict("recorded", { names: [record.name] }).get("web");`;

describe("the main example, with the real AWS provider", function () {
  this.timeout(600_000);
  let aws: LocalAws;
  let project: PulumiProject;

  /** The changes in AWS since this was last asked, in order. */
  const changes = () =>
    aws.calls
      .splice(0)
      .flatMap(({ action, outcome }) => (outcome === "ok" && CHANGE.test(action) ? action.replace(/.*:/, "") : []));

  before(async () => {
    aws = await LocalAws.start();
    openShop(aws);
    project = await PulumiProject.create({ copyOf: ".", files: { [MAIN]: PROGRAM }, env: aws.environment });
    await useRealProvider(project);
  });
  after(async () => {
    await project?.dispose();
    await aws?.stop();
  });

  it("previews, and migrates in the new revision before it creates the service", async () => {
    await project.succeeds("up", "--yes");
    assert.ok(aws.callsTo("ssm:DescribeParameters").length > 0, "only the real provider makes this call");
    assert.deepEqual(changes(), ["RegisterTaskDefinition", "RunTask", "CreateService", "PutParameter"]);
    assert.deepEqual([migratedImages(aws), servedImages(aws)], [["shop/web:1.4.2"], ["shop/web:1.4.2"]]);
  });

  it("leaves the service and its revision alone when a migration fails", async () => {
    pushTag(aws, BROKEN_TAG);
    assert.match(await project.upFails(), /web exited with code 1[^]*IntegrityError/);
    assert.deepEqual([changes(), servedImages(aws)], [["RegisterTaskDefinition", "RunTask"], ["shop/web:1.4.2"]]);
  });

  it("releases the mended tag, reads the parameter after its write, and deregisters revisions last", async () => {
    pushTag(aws, "1.5.1");
    await project.succeeds("up", "--yes");
    assert.deepEqual(changes(), [
      ...["RegisterTaskDefinition", "RunTask", "UpdateService", "PutParameter"],
      ...["DeregisterTaskDefinition", "DeregisterTaskDefinition"],
    ]);
    const { released, recorded } = await project.outputs();
    assert.deepEqual([released, recorded], ["shop/web:1.5.1", "shop/web:1.5.1"]);
  });

  it("has nothing to do after a refresh", async () => {
    await project.refresh();
    assert.doesNotMatch(await project.preview("--diff", "--expect-no-changes"), /unknown/);
  });

  it("previews a read as unknown when only the insecureValue of its parameter changes", async () => {
    const preview = await project.withEnv({ NOTE: "new" }, () => project.preview("--diff"));
    assert.match(preview, /::recorded\][^]*\+ result *: \[unknown\]/);
  });

  it("rolls back with no migration, although the revision is a new one", async () => {
    pushTag(aws, "1.4.2");
    await project.up();
    assert.deepEqual(changes(), [
      "RegisterTaskDefinition",
      "UpdateService",
      "PutParameter",
      "DeregisterTaskDefinition",
    ]);
    assert.deepEqual(servedImages(aws), ["shop/web:1.4.2"]);
  });

  it("is destroyed, and has shown and stored the password nowhere", async () => {
    await project.destroy();
    assert.deepEqual([servedImages(aws), aws.ssm.find("/shop/dev/released")], [[], undefined]);
    assert.equal(aws.commands.tasks().length, 3);
    assert.ok(!(project.transcript + project.stateText()).includes(PASSWORD));
  });
});
