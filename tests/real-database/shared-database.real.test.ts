import assert from "node:assert/strict";
import { WEB_TS } from "../release/docs/pages";
import { PulumiProject } from "../support/project";
import { ShopOnPostgres } from "./shop-on-postgres";

/** A data migration that looks whether it has been applied, and takes no lock of its own. */
const TO_CENTS = `
from sqlalchemy import create_engine, text
with create_engine("postgresql+psycopg:///shop").begin() as db:
    if not db.scalar(text("SELECT count(*) FROM applied")):
        db.execute(text("UPDATE prices SET amount = amount * 100"))
        db.execute(text("INSERT INTO applied VALUES ('cents')"))
`;

const PROGRAM = `
import { ECSRunTask } from "pulumi-aws-custom-resources";
import { defineWeb } from "./web";

new ECSRunTask("to-cents", {
  ...defineWeb("1.0.0"),
  command: ["python", "-c", ${JSON.stringify(TO_CENTS)}],
  triggers: [process.env.ROUND],
  lock: process.env.LOCK,
});
`;

const blockedUpdates = (count: number) =>
  `SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE 'UPDATE prices%' HAVING count(*) = ${count}`;

describe("two stacks that share a database", function () {
  this.timeout(300_000);
  this.bail(true);
  let shop: ShopOnPostgres;
  let billing: PulumiProject;
  before(async () => {
    shop = await ShopOnPostgres.open("alembic", PROGRAM);
    const files = { "web.ts": WEB_TS.replace(/family: [^,]+/, 'family: "billing"'), "index.ts": PROGRAM };
    billing = await PulumiProject.create({ name: "billing", files, env: shop.aws.environment });
    await shop.postgres.query("postgres", "CREATE DATABASE shop");
    await shop.postgres.query("shop", "CREATE TABLE prices (amount int)", "CREATE TABLE applied (name text)");
  });
  after(() => Promise.all([billing?.dispose(), shop?.close()]));

  /** Restores the price in euros. Each migration then stops at its UPDATE, until the returned function is called. */
  async function prepare(variables: Record<string, string>): Promise<() => Promise<unknown>> {
    for (const { env } of [shop.project, billing]) Object.assign(env, variables);
    await shop.postgres.query("shop", "TRUNCATE prices, applied", "INSERT INTO prices VALUES (5)");
    return shop.postgres.hold("shop", "SELECT * FROM prices FOR UPDATE");
  }
  const price = () => shop.postgres.query("shop", "SELECT amount FROM prices");

  it("multiply each price twice without a lock", async () => {
    const goOn = await prepare({ ROUND: "1" });
    await Promise.all([shop.project.up(), billing.up(), shop.postgres.until("shop", blockedUpdates(2)).then(goOn)]);
    assert.equal(await price(), "50000");
  });

  it("take turns with one, even when the holder's deployment is killed", async () => {
    const goOn = await prepare({ ROUND: "2", LOCK: "shop-db" });
    const holder = shop.project.startUp();
    await shop.postgres.until("shop", blockedUpdates(1));
    await shop.project.kill(holder);

    const waiter = billing.startUp();
    await waiter.waitFor('Waiting for to-cents in the stack shop/dev, which holds the lock "shop-db"');
    assert.equal(shop.aws.commands.tasks().length, 3);
    await goOn();
    assert.equal((await waiter.result).code, 0);
    assert.equal(await price(), "500");

    assert.match(await shop.project.up(), /Not run again/);
    assert.equal(shop.aws.commands.tasks().length, 4);
  });
});
