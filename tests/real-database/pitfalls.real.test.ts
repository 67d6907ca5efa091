import assert from "node:assert/strict";
import { assertQuoted, codeIn, programFor, recordRelease } from "./guide";
import { ShopOnPostgres } from "./shop-on-postgres";

/** The guide's program, with the tag in `oncePer`, no `lock_timeout`, and a `timeoutSeconds` from the environment. */
const PROGRAM = programFor("alembic")
  .replace("oncePer: [revision, databaseId]", "oncePer: [tag]")
  .replace(/environment: \{ PGOPTIONS.*?\}/, "timeoutSeconds: Number(process.env.TIMEOUT ?? 3000)");

describe("Alembic on PostgreSQL, without the guide's advice", function () {
  this.timeout(300_000);
  this.bail(true);
  let shop: ShopOnPostgres;
  before(async () => {
    shop = await ShopOnPostgres.open("alembic", PROGRAM);
    await shop.postgres.query("postgres", "CREATE DATABASE shop");
    await recordRelease(shop, "alembic", "1.1.0");
    await shop.deploys("1.1.0", "--config", "database=shop");
  });
  after(() => shop?.close());

  it("fails a hotfix from an older branch, and leaves the service working", async () => {
    await recordRelease(shop, "alembic", "1.0.1");
    assertQuoted(await shop.failsToDeploy(), "Can't locate revision");
    await shop.serve();
  });

  it("blocks the service after its task has timed out, until the session that the message names is ended", async () => {
    await shop.postgres.hold("shop", "SELECT * FROM orders");
    await recordRelease(shop, "alembic", "1.2.0");
    // Only the second deployment has a short timeout, so that Alembic reaches its statement on however slow a machine.
    const first = shop.project.startUp();
    await shop.postgres.until("shop", codeIn("sql"));
    await shop.project.kill(first);
    const output = await shop.project.withEnv({ TIMEOUT: "1" }, () => shop.failsToDeploy());
    assert.match(output, /timed out, and was stopped.*may then still be queued.*lock_timeout/);
    assert.equal(shop.aws.commands.tasks().at(-1)?.exitCode, 143);

    await assert.rejects(shop.serve(), /lock timeout/);
    const [pid, statement] = (await shop.postgres.query("shop", codeIn("sql"))).split("|");
    assert.equal(statement, "ALTER TABLE orders DROP COLUMN fax");
    await shop.postgres.query("shop", `SELECT pg_terminate_backend(${pid}, 60000)`);
    await shop.serve();
  });
});
