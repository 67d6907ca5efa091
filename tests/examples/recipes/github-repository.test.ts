import assert from "node:assert/strict";
import { githubRepository as lifecycle } from "../../../examples/recipes/github-repository";
import { LocalAws } from "../../support/local-aws";
import type { LocalResource } from "../../provider/pulumi/local-resource";
import { inBothHosts, localResource, TemplateResource, unusedPermissions } from "./hosts";
import { LocalGitHub, reply, TOKEN } from "./local-github";

const tokenParameter = "/github/token";

describe("the recipe for a GitHub repository", function () {
  this.timeout(300_000);
  let aws: LocalAws;
  let github: LocalGitHub;
  let resource: LocalResource;
  beforeEach(async () => {
    [aws, github] = await Promise.all([LocalAws.start(), LocalGitHub.start()]);
    aws.ssm.put(tokenParameter, `${TOKEN}\n`, { type: "SecureString" });
    resource = localResource(lifecycle, aws);
  });
  afterEach(() => Promise.all([aws.stop(), github.stop()]));

  const docs = (more = {}) => ({ apiUrl: github.url, tokenParameter, owner: "acme", name: "docs", ...more });
  const up = (more = {}) => resource.up(docs(more));
  const writes = () => github.requests.filter((request) => !request.startsWith("GET"));

  inBothHosts(
    lifecycle,
    () => aws,
    async (resource) => {
      const theirs = structuredClone(github.add("acme", "site"));
      const taken = docs({ name: "site", onDelete: "delete" });
      await assert.rejects(resource.up(taken), /acme\/site exists already, and this resource did not create it/);

      const url = `${github.url}/acme/docs`;
      assert.deepEqual(await resource.up(docs()), { fullName: "acme/docs", url, cloneUrl: `${url}.git` });
      const ours = github.repositories[1]!;
      assert.equal(ours.private, true);

      const renamed = await resource.up(docs({ name: "manual", description: "How to", private: false }));
      assert.deepEqual([renamed.fullName, ours.name, ours.private], ["acme/manual", "manual", false]);
      assert.match(ours.description!, /^How to \[managed \w{12}\]$/);
      await assert.rejects(resource.up(taken), /failed with 422 .*name already exists/);

      await resource.destroy();
      assert.deepEqual(github.names, ["acme/site", "acme/manual (archived)"]);
      assert.deepEqual(github.repositories[0], theirs);
      assert.ok(!resource.printed.includes(TOKEN));
      assert.deepEqual(await unusedPermissions(lifecycle, aws, docs()), []);
    },
  );

  it("deletes when told to, even a repository that was archived meanwhile", async () => {
    await up();
    github.repositories[0]!.archived = true;
    await up({ onDelete: "delete" });
    await resource.destroy();
    assert.deepEqual(github.names, []);
  });

  it("has nothing to do for a repository that is archived already", async () => {
    await up();
    github.repositories[0]!.archived = true;
    await resource.destroy();
    assert.deepEqual(writes(), ["POST /orgs/acme/repos"]);
  });

  it("creates one for the token's own user, and for no other", async () => {
    await assert.rejects(up({ owner: "bob" }), /The token is ada's, and cannot create a repository for the user bob/);
    await up({ owner: "Ada" });
    assert.deepEqual(github.names, ["ada/docs"]);
  });

  it("is replaced for a new owner, but not for a new spelling", async () => {
    await up();
    assert.equal(await up({ owner: "ACME", apiUrl: `${github.url}/` }), "update");
    assert.equal(await up({ owner: "beta" }), "replace");
    assert.deepEqual(github.names, ["acme/docs (archived)", "beta/docs"]);
  });

  it("finds its own repository when the reply to its creation is lost", async () => {
    github.once("POST /orgs/acme/repos", "lost");
    await up();
    await resource.destroy();
    assert.deepEqual(github.names, ["acme/docs (archived)"]);
  });

  it("finds its own repository when a create is repeated, even with new settings", async () => {
    await up({ private: false });
    resource.state = undefined;
    await up();
    assert.deepEqual([github.names, github.repositories[0]!.private], [["acme/docs"], true]);
  });

  it("never takes over the repository of another resource", async () => {
    await localResource(lifecycle, aws).up(docs());
    await assert.rejects(up(), /this resource did not create it/);
  });

  it("outlasts a duplicate delivery and a rollback, and as a new stack leaves the old one's archive alone", () =>
    TemplateResource.during(lifecycle, aws, async (resource) => {
      await resource.up(docs(), { duplicate: "overlapping" });
      await resource.up(docs({ name: "manual" }), { rollBack: true });
      await resource.destroy();
      await assert.rejects(resource.up(docs({ onDelete: "delete" })), /acme\/docs exists already, as an archive/);
      assert.deepEqual(github.names, ["acme/docs (archived)"]);
    }));

  it("removes its own repository after a rename by hand, and not the one that took the name", async () => {
    await up({ onDelete: "delete" });
    Object.assign(github.repositories[0]!, { name: "old-docs", description: null });
    const theirs = github.add("acme", "docs");
    await resource.destroy();
    assert.deepEqual(github.repositories, [theirs]);
  });

  for (const [fate, befall] of [
    ["deleted", () => github.repositories.pop()],
    ["transferred", () => (github.repositories[0]!.owner = "beta")],
  ] as const) {
    it(`touches nothing once its repository was ${fate} and another has the name`, async () => {
      await up({ onDelete: "delete" });
      befall();
      github.add("acme", "docs");
      await assert.rejects(up({ name: "manual" }), /last known as acme\/docs, is gone, has another owner/);
      await resource.destroy();
      assert.match(resource.lines.join("\n"), /warn: .* Nothing was archived or deleted/);
      assert.deepEqual(writes(), ["POST /orgs/acme/repos"]);
    });
  }

  const destroy = () => resource.destroy();
  for (const [request, onDelete, operation] of [
    ["GET /users/acme", undefined, () => up()],
    ["GET /user", undefined, () => up({ owner: "ada" })],
    ["POST /orgs/acme/repos", undefined, () => up()],
    ["GET /repositories/101", "archive", () => up({ name: "manual" })],
    ["PATCH /repositories/101", "archive", () => up({ name: "manual" })],
    ["GET /repositories/101", "archive", destroy],
    ["PATCH /repositories/101", "archive", destroy],
    ["DELETE /repositories/101", "delete", destroy],
  ] as const) {
    const when = !onDelete ? "a create" : operation === destroy ? "a delete" : "an update";
    it(`fails ${when} on a bad status of ${request}, follows no redirect, and can try again`, async () => {
      if (onDelete) await up({ onDelete });
      for (const status of [307, 401, 403, 422, 429, 500]) {
        github.once(request, reply(status, { message: "No" }, { location: `${github.url}/elsewhere` }));
        await assert.rejects(operation(), new RegExp(`${request.split(" ")[1]} failed with ${status} \\(No\\)`));
      }
      await operation();
      assert.ok(!github.requests.join().includes("elsewhere"));
    });
  }

  it("takes a 200 that is not GitHub's for a failure", async () => {
    github.once("POST /orgs/acme/repos", reply(200, "Please log in"));
    await assert.rejects(up(), /is not GitHub's\. Check apiUrl/);
  });

  it("keeps the token out of its state, and out of an error that quotes it", async () => {
    await up();
    assert.ok(!JSON.stringify(resource.state).includes(TOKEN));
    github.once("GET /repositories/101", reply(401, { message: `Bad ${TOKEN}` }));
    await assert.rejects(destroy(), /401 \(Bad \[secret\]\)\. Check the token in \/github\/token/);
  });

  it("calls nobody without a token in a SecureString, or with a name that GitHub would change", async () => {
    aws.ssm.put("/plain", TOKEN);
    await assert.rejects(up({ tokenParameter: "/plain" }), /is a String\. Keep the GitHub token in a SecureString/);
    await assert.rejects(up({ tokenParameter: "/absent" }), /Cannot read the GitHub token in \/absent/);
    for (const name of ["my docs", "docs.git", ".."]) await assert.rejects(up({ name }), /name: must be letters/);
    assert.deepEqual(github.requests, []);
  });
});
