import assert from "node:assert/strict";
import { pageAt } from "../release/docs/pages";
import type { LoopbackServer } from "../support/loopback";
import { codeIn, recordRelease } from "./guide";
import type { Tag } from "./images";
import { Rds } from "./rds";
import { ShopOnPostgres } from "./shop-on-postgres";

const PROGRAM = codeIn("ts", pageAt("docs/guides/back-up-before-a-migration.md"));

describe("the guide's backup before each migration, on PostgreSQL", function () {
  this.timeout(300_000);
  this.bail(true);
  let shop: ShopOnPostgres;
  let rds: Rds;
  let server: LoopbackServer;
  before(async () => {
    shop = await ShopOnPostgres.open("django", PROGRAM);
    rds = new Rds(shop.postgres);
    server = await rds.listen();
    shop.aws.forwardTo(server.url);
    await shop.postgres.query("postgres", "CREATE DATABASE shop");
  });
  after(() => Promise.all([shop?.close(), server?.close()]));

  const release = (tag: Tag) => recordRelease(shop, "django", tag).then(() => shop.deploys(tag));
  const releases = () => rds.snapshots.map((it) => it.release);
  const faxesIn = (database: string) => shop.postgres.query(database, "SELECT fax FROM orders WHERE fax IS NOT NULL");

  it("takes a snapshot for each release, which is ready before its migration starts", async () => {
    await release("1.0.0");
    await release("1.1.0");
    assert.deepEqual(releases(), ["1.0.0", "1.1.0"]);
    await assert.rejects(shop.postgres.query(rds.snapshots[1]!.copy, "SELECT email FROM orders"), /column "email"/);
  });

  it("has the column that a failed migration has dropped", async () => {
    // The first of this release's two migrations drops `fax`, and the second fails on this column.
    await shop.postgres.query("shop", "ALTER TABLE orders ADD note text");
    await recordRelease(shop, "django", "1.3.0");
    assert.match(await shop.failsToDeploy(), /column "note" .*already exists/);
    await assert.rejects(faxesIn("shop"), /column "fax" does not exist/);
    assert.equal(await faxesIn(rds.snapshots[2]!.copy), "1.0.0");
  });

  it("takes no snapshot of the half-migrated database in the retry", async () => {
    await shop.postgres.query("shop", "ALTER TABLE orders DROP note");
    assert.equal(await shop.deploys("1.3.0"), 1);
    assert.deepEqual(releases(), ["1.0.0", "1.1.0", "1.3.0"]);
  });

  it("makes no call in a rollback or a destroy, and names the snapshot from before the release that was undone", async () => {
    const callsToRds = () => shop.aws.callsTo("rds:*").length;
    const before = callsToRds();
    assert.equal(await release("1.1.0"), 0);
    assert.equal((await shop.project.outputs()).lastSnapshot, rds.snapshots[2]!.id);
    await shop.project.destroy();
    assert.deepEqual([callsToRds(), before > 0], [before, true]);
    assert.equal(await faxesIn(rds.snapshots[2]!.copy), "1.0.0");
  });
});
