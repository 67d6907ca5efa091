import assert from "node:assert/strict";
import { Subprocess } from "../support/processes/subprocess";
import { assertQuoted, programFor, recordRelease } from "./guide";
import type { Tag, Tool } from "./images";
import { ShopOnPostgres } from "./shop-on-postgres";

export interface ToolTraits {
  /** What it prints when the database is ahead of it. */
  whenAhead: string;
  failsWhenAhead?: boolean;
  /** What a second run prints, if the tool takes a lock. */
  whenLocked?: string;
}

/** Keeps each change of the schema waiting, though not for a lock, while the table `gate` has a row. */
const GATE = [
  "CREATE TABLE gate AS SELECT 1",
  `CREATE FUNCTION wait_at_gate() RETURNS event_trigger LANGUAGE plpgsql AS
    'BEGIN WHILE EXISTS (SELECT FROM gate) LOOP PERFORM pg_sleep(0.05); END LOOP; END'`,
  "CREATE EVENT TRIGGER gate ON ddl_command_start WHEN TAG IN ('ALTER TABLE') EXECUTE FUNCTION wait_at_gate()",
];
const migrationsAtGate = (count: number) =>
  `SELECT 1 FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND query ~ 'ALTER TABLE' HAVING count(*) = ${count}`;

/** The life of one service under the guide's program. Each step goes on from the one before. */
export function describeReleases(tool: Tool, { whenAhead, failsWhenAhead, whenLocked }: ToolTraits): void {
  describe(`the guide's program for ${tool}, on PostgreSQL`, function () {
    this.timeout(300_000);
    this.bail(true);
    let shop: ShopOnPostgres;
    before(async () => (shop = await ShopOnPostgres.open(tool, programFor(tool))));
    after(() => shop?.close());

    /** Returns how many tasks have run. */
    async function release(tag: Tag, database?: string): Promise<number> {
      await recordRelease(shop, tool, tag);
      return shop.deploys(tag, ...(database ? ["--config", `database=${database}`] : []));
    }

    it("adds a column, and the release before it goes on working", async () => {
      await shop.postgres.query("postgres", "CREATE DATABASE first");
      assert.equal(await release("1.0.0", "first"), 1);
      await shop.copyDatabase("first", "snapshot");
      assert.equal(await release("1.1.0"), 1);
      await shop.serve("1.0.0");
    });

    it("rolls back with no task", async () => {
      assert.equal(await release("1.0.0"), 0);
    });

    it("deploys a hotfix from an older branch, and keeps the newer schema", async () => {
      assert.equal(await release("1.0.1"), failsWhenAhead ? 0 : 1);
      await shop.serve("1.1.0");
    });

    it("migrates a database that was restored under the hotfix, when it goes forward again", async () => {
      await shop.copyDatabase("snapshot", "restored");
      await release("1.0.1", "restored");
      await assert.rejects(shop.serve("1.1.0"), /column "email" .*does not exist/);
      assert.equal(await release("1.1.0"), 1);
    });

    it("drops the old column in a copy of the database, which only the release before it survives", async () => {
      await shop.copyDatabase("restored", "copied");
      assert.equal(await release("1.2.0", "copied"), 1);
      await shop.serve("1.1.0");
      await assert.rejects(shop.serve("1.0.1"), /column "fax" .*does not exist/);
    });

    it(`rolls back on that copy${failsWhenAhead ? " once the old migration is skipped" : ""}`, async () => {
      await recordRelease(shop, tool, "1.1.0");
      const printedBefore = shop.project.transcript.length;
      if (failsWhenAhead) {
        await shop.failsToDeploy();
        await shop.serve();
        assert.equal(await shop.project.withEnv({ CUSTOM_RESOURCES_SKIP: "migrate" }, () => shop.deploys("1.1.0")), 0);
      } else {
        assert.equal(await shop.deploys("1.1.0"), 1);
      }
      assertQuoted(shop.project.transcript.slice(printedBefore), whenAhead);
    });

    it("gives up on a table that is in use, and leaves no statement in the service's way", async () => {
      const endReport = await shop.postgres.hold("copied", "SELECT * FROM orders");
      await recordRelease(shop, tool, "1.3.0");
      assertQuoted(await shop.failsToDeploy(), "canceling statement due to lock timeout");
      await shop.serve();
      await endReport();
    });

    it("takes the result of a migration that outlives its cancelled runner", async () => {
      await shop.postgres.query("copied", ...GATE);
      const cancelled = shop.project.startUp();
      await shop.postgres.until("copied", migrationsAtGate(1));
      await shop.project.kill(cancelled);
      await shop.serve();

      const tasksBefore = shop.aws.commands.tasks().length;
      const next = shop.project.startUp();
      await next.waitFor("Task is RUNNING");
      assert.equal(shop.live.tag, "1.1.0");
      await shop.postgres.query("copied", "DELETE FROM gate");
      assert.equal((await next.result).code, 0, next.output);
      assert.deepEqual([shop.live.tag, shop.aws.commands.tasks().length], ["1.3.0", tasksBefore]);
      await shop.serve();
    });

    it(`${whenLocked ? "keeps" : "does not keep"} a second run from starting the same migration`, async () => {
      const { command } = shop.aws.commands.tasks().find(({ container }) => container.image === "shop/web:1.1.0")!;
      const { folder: cwd, env } = shop.image("1.1.0");
      const start = () =>
        new Subprocess(command[0]!, command.slice(1), { cwd, env: { ...env, DATABASE_NAME: "snapshot" } });
      await shop.postgres.query("snapshot", ...GATE);
      const first = start();
      await shop.postgres.until("snapshot", migrationsAtGate(1));
      const second = start();
      if (whenLocked) assertQuoted((await second.result).output, whenLocked);
      else await shop.postgres.until("snapshot", migrationsAtGate(2));
      await Promise.all([first.kill(), second.kill()]);
    });
  });
}
