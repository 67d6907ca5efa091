import assert from "node:assert/strict";
import { PulumiProject } from "../../support/project";
import { LocalGitHub, TOKEN } from "./local-github";
import { World } from "./world";

const [ADA, BOB] = ["ada@example.com", "bob@example.com"] as const;

describe("the recipes' project on the real engine", function () {
  const world = new World(this);
  let github: LocalGitHub;
  let project: PulumiProject | undefined;
  before(async () => void (github = await LocalGitHub.start()));
  after(() => Promise.all([github.stop(), project?.dispose()]));

  it("deploys all four, follows the addresses and nothing else, and removes all four", async () => {
    const { aws } = world;
    const [listenerArn, topicArn] = [await world.addListener(), await world.addTopic()];
    aws.ssm.put("/on-call", ADA);
    aws.ssm.put("/github/token", TOKEN, { type: "SecureString" });
    project = await PulumiProject.create({
      copyOf: "examples/recipes",
      env: aws.environment,
      config: {
        listenerArn,
        topicArn,
        addressesParameter: "/on-call",
        githubApiUrl: github.url,
        githubTokenParameter: "/github/token",
        githubOwner: "acme",
      },
    });

    await project.succeeds("up", "--yes");
    const { webPriority, apiPriority, ...outputs } = await project.outputs();
    assert.deepEqual([webPriority, apiPriority].sort(), [1000, 1001]);
    assert.deepEqual(outputs, {
      policyArn: "arn:aws:iam::000000000000:policy/shop-dev-publish-alerts",
      repositoryUrl: `${github.url}/acme/shop-dev-runbooks`,
    });
    assert.deepEqual(await world.subscribers(topicArn), [ADA]);

    for (const priority of [webPriority, apiPriority]) await world.addRule(listenerArn, priority);
    world.confirm(ADA);
    aws.ssm.put("/on-call", BOB);
    // The two are the subscriptions and the record of their attempt.
    assert.match(await project.up(), /~ 2 updated\n\s+\d+ unchanged/);
    assert.deepEqual(await world.subscribers(topicArn), [BOB]);

    world.confirm(BOB);
    await project.destroy();
    assert.deepEqual(await world.subscribers(topicArn), []);
    assert.deepEqual((await world.iam.listPolicies({ Scope: "Local" })).Policies, []);
    assert.deepEqual(github.names, ["acme/shop-dev-runbooks (archived)"]);
    assert.deepEqual(world.parametersBelow("/").sort(), ["/github/token", "/on-call"]);
    assert.ok(!(project.transcript + project.stateText()).includes(TOKEN));
  }).timeout(900_000);
});
