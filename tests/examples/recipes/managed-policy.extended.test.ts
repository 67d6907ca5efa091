import assert from "node:assert/strict";
import { managedPolicy as lifecycle } from "../../../examples/recipes/managed-policy";
import type { LocalResource } from "../../provider/pulumi/local-resource";
import { inBothHosts, localResource, TemplateResource, unusedPermissions } from "./hosts";
import { World } from "./world";

const PolicyArn = "arn:aws:iam::000000000000:policy/team/reader";
const documentOf = (bucket: unknown) => ({
  Version: "2012-10-17",
  Statement: [{ Effect: "Allow", Action: "s3:GetObject", Resource: `arn:aws:s3:::${bucket}/50% \${aws:username}/*` }],
});
const reader = (bucket: unknown, more = {}) => ({
  name: "reader",
  path: "/team/",
  document: documentOf(bucket),
  ...more,
});

describe("the recipe for a managed policy", function () {
  const world = new World(this);
  let resource: LocalResource;
  beforeEach(() => void (resource = localResource(lifecycle, world.aws)));

  async function found() {
    const { Policy: { Tags = [], DefaultVersionId } = {} } = await world.iam.getPolicy({ PolicyArn });
    const { PolicyVersion } = await world.iam.getPolicyVersion({ PolicyArn, VersionId: DefaultVersionId });
    const tags = Tags.filter(({ Key }) => Key !== "custom-resources:owner").map(({ Key, Value }) => `${Key}=${Value}`);
    return [JSON.parse(decodeURIComponent(PolicyVersion!.Document!)), tags];
  }
  const versions = async () => (await world.iam.listPolicyVersions({ PolicyArn })).Versions!.map((it) => it.VersionId);
  const names = async () => (await world.iam.listPolicies({ Scope: "Local" })).Policies!.map((it) => it.PolicyName);
  const createByHand = () =>
    world.iam.createPolicy({
      PolicyName: "reader",
      Path: "/team/",
      PolicyDocument: JSON.stringify(documentOf("theirs")),
    });
  async function attachToRole(more = {}) {
    const Statement = [{ Effect: "Allow", Principal: { Service: "lambda.amazonaws.com" }, Action: "sts:AssumeRole" }];
    const AssumeRolePolicyDocument = JSON.stringify({ Version: "2012-10-17", Statement });
    await world.iam.createRole({ RoleName: "web", AssumeRolePolicyDocument, ...more });
    await world.iam.attachRolePolicy({ PolicyArn, RoleName: "web" });
  }

  inBothHosts(
    lifecycle,
    () => world.aws,
    async (resource) => {
      const malformed = { document: { Version: "2012-10-17", Statement: [{ Effect: "Perhaps" }] } };
      await assert.rejects(resource.up(reader(1, malformed)), /MalformedPolicyDocument/);

      assert.deepEqual(await resource.up(reader(1, { tags: { team: "shop", cost: "1.10" } })), { arn: PolicyArn });
      assert.deepEqual(await found(), [documentOf(1), ["team=shop", "cost=1.10"]]);

      const tags = { team: "blog", Tier: "web" };
      for (let n = 2; n <= 12; n++) assert.deepEqual(await resource.up(reader(n, { tags })), { arn: PolicyArn });
      assert.deepEqual(await versions(), ["v8", "v9", "v10", "v11", "v12"]);
      await assert.rejects(resource.up(reader(13, malformed)), /MalformedPolicyDocument/);
      await assert.rejects(
        resource.up(reader(13, { description: "New" })),
        /A new description or path also needs a new name/,
      );
      assert.deepEqual(await found(), [documentOf(12), ["team=blog", "Tier=web"]]);

      await attachToRole();
      await world.iam.createUser({ UserName: "ada" });
      await world.iam.attachUserPolicy({ PolicyArn, UserName: "ada" });
      await world.iam.createGroup({ GroupName: "staff" });
      await world.iam.attachGroupPolicy({ PolicyArn, GroupName: "staff" });
      await resource.destroy();
      assert.deepEqual(await names(), []);
      assert.deepEqual(await unusedPermissions(lifecycle, world.aws, reader(1)), []);
    },
  );

  it("spends no version on a change of tags or of key order, and removes a tag that is not listed", async () => {
    await resource.up(reader(1));
    await world.iam.tagPolicy({ PolicyArn, Tags: [{ Key: "stray", Value: "yes" }] });
    const { Version, Statement } = documentOf(1);
    await resource.up(reader(1, { document: { Statement, Version }, tags: { a: "b" } }));
    assert.deepEqual([await versions(), await found()], [["v1"], [documentOf(1), ["a=b"]]]);
  });

  it("spares the default version when that is the oldest", async () => {
    await resource.up(reader(1));
    const PolicyDocument = JSON.stringify(documentOf("draft"));
    for (let n = 2; n <= 5; n++) await world.iam.createPolicyVersion({ PolicyArn, PolicyDocument });
    await resource.up(reader(6));
    assert.deepEqual(await versions(), ["v1", "v3", "v4", "v5", "v6"]);
  });

  it("is replaced for a new name, but not for a default that is written out", async () => {
    const document = documentOf(1);
    await resource.up({ name: "reader", document });
    assert.equal(await resource.up({ name: "reader", path: "/", document }), "update");
    assert.equal(await resource.up({ name: "viewer", description: "New", document }), "replace");
    assert.deepEqual(await names(), ["viewer"]);
  });

  it("keeps its policy when a change of region asks for a second of that name", async () => {
    await resource.up(reader(1));
    await assert.rejects(resource.up(reader(2), { region: "us-east-1" }), /exists already/);
    assert.deepEqual(await found(), [documentOf(1), []]);
  });

  it("names a misspelt property, and a document that is text", async () => {
    const message = /name: is required\.\ndocument: must be the policy as an object.*\nnam: is not a property/;
    await assert.rejects(resource.up({ nam: "reader", document: "{}" }), message);
  });

  it("never takes over a policy of the same name", async () => {
    await createByHand();
    await assert.rejects(resource.up(reader(1)), /A policy named reader exists already/);
    assert.deepEqual(await found(), [documentOf("theirs"), []]);
  });

  it("neither changes nor deletes a policy that somebody made in place of its own", async () => {
    await resource.up(reader(1));
    await world.iam.deletePolicy({ PolicyArn });
    await createByHand();
    await assert.rejects(resource.up(reader(2)), /is gone, or has lost its custom-resources:owner tag/);
    await resource.destroy();
    assert.deepEqual(await found(), [documentOf("theirs"), []]);
  });

  it("finds its own policy when a create is repeated, even with a new document", async () => {
    await resource.up(reader(1));
    resource.state = undefined;
    await resource.up(reader(2));
    assert.deepEqual([resource.data, await found()], [{ arn: PolicyArn }, [documentOf(2), []]]);
  });

  it("outlasts a duplicate delivery, and a rollback of an update and of a replacement", () =>
    TemplateResource.during(lifecycle, world.aws, async (resource) => {
      await resource.up(reader(1, { tags: { a: "b" } }), { duplicate: "overlapping" });
      await resource.up(reader(2, { tags: { c: "d" } }), { rollBack: true });
      await resource.up(reader(3, { name: "viewer" }), { rollBack: true });
      assert.deepEqual([await names(), await found()], [["reader"], [documentOf(1), ["a=b"]]]);
    }));

  it("is deleted when the policy is gone already", async () => {
    await resource.up(reader(1));
    await world.iam.deletePolicy({ PolicyArn });
    await resource.destroy();
    assert.match(resource.lines.join("\n"), /warn: Nothing deleted/);
  });

  it("refuses to delete a permissions boundary, before it detaches anything", async () => {
    await resource.up(reader(1));
    await attachToRole({ PermissionsBoundary: PolicyArn });
    await assert.rejects(resource.destroy(), /is a permissions boundary/);
    assert.deepEqual(world.aws.callsTo("iam:De*"), []);
  });
});
