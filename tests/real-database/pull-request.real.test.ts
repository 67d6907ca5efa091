import assert from "node:assert/strict";
import { pageAt } from "../release/docs/pages";
import { codeIn } from "./guide";
import { ShopOnPostgres } from "./shop-on-postgres";

const PROGRAM = codeIn("ts", pageAt("docs/guides/a-stack-for-each-pull-request.md"));

describe("a pull request's database, on PostgreSQL", function () {
  this.timeout(300_000);
  this.bail(true);
  let shop: ShopOnPostgres;
  before(async () => (shop = await ShopOnPostgres.open("django", PROGRAM, "pr-42")));
  after(() => shop?.close());

  const releasesInOrders = () =>
    shop.postgres.query("shop_pr_42", "SELECT DISTINCT coalesce(fax, email) FROM orders ORDER BY 1");

  it("is created once, and migrated for each push", async () => {
    assert.equal(await shop.deploys("1.0.0", "--config", "tag=1.0.0"), 2);
    assert.equal(await shop.deploys("1.1.0", "--config", "tag=1.1.0"), 1);
    await shop.project.preview("--expect-no-changes");
  });

  it("keeps its rows when its task is replaced", async () => {
    await shop.deploys("1.1.0", "--replace", "**:ECSRunTask**::database");
    assert.equal(await releasesInOrders(), "1.0.0\n1.1.0");
  });

  it("is migrated when it is created again, though the first try to migrate it fails", async () => {
    await shop.postgres.query("postgres", "DROP DATABASE shop_pr_42");
    shop.aws.faults.deny("ecs:RunTask", { when: ({ input }) => JSON.stringify(input.overrides).includes('"migrate"') });
    await shop.project.withEnv({ CUSTOM_RESOURCES_RUN: "database" }, () => shop.failsToDeploy());
    shop.aws.faults.clear();
    assert.equal(await shop.deploys("1.1.0"), 1);
    assert.equal(await releasesInOrders(), "1.1.0");
  });

  it("is migrated when someone has created it again by hand, and skips its task", async () => {
    await shop.postgres.query("postgres", "DROP DATABASE shop_pr_42", "CREATE DATABASE shop_pr_42");
    const replace = () => shop.deploys("1.1.0", "--replace", "**:ECSRunTask**::database");
    assert.equal(await shop.project.withEnv({ CUSTOM_RESOURCES_SKIP: "database" }, replace), 1);
  });

  it("is dropped with the stack", async () => {
    await shop.project.destroy();
    await assert.rejects(releasesInOrders(), /database "shop_pr_42" does not exist/);
  });
});
