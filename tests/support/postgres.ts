import { randomUUID } from "node:crypto";
import { chownSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { IS_ROOT, postgresPrograms } from "./install/postgres";
import { freePort } from "./loopback";
import { run, Subprocess } from "./processes/subprocess";
import { scratchFolder, type ScratchFolder } from "./scratch-folder";

const NOBODY = { uid: 65534, gid: 65534 };
const PSQL = ["--no-psqlrc", "--quiet", "--no-align", "--tuples-only", "--set", "ON_ERROR_STOP=1"];

/** A real PostgreSQL server on 127.0.0.1, whose data lasts as long as it does. */
export class Postgres {
  private constructor(
    /** The variables that lead a client here. */
    readonly environment: Record<string, string>,
    private readonly programs: string,
    private readonly server: Subprocess,
    private readonly scratch: ScratchFolder,
  ) {}

  static async start(): Promise<Postgres> {
    const programs = await postgresPrograms();
    const scratch = scratchFolder("postgres");
    const [data, passwordFile] = [join(scratch.path, "data"), join(scratch.path, "password")];
    const options = { cwd: scratch.path, env: {}, user: IS_ROOT ? NOBODY : undefined };
    if (IS_ROOT) chownSync(scratch.path, NOBODY.uid, NOBODY.gid);

    // Without a password, any user of this machine could have the server run commands.
    const password = randomUUID();
    writeFileSync(passwordFile, password);
    const access = ["--username=shop", "--auth=password", `--pwfile=${passwordFile}`];
    await run(join(programs, "initdb"), [data, ...access, "--no-sync", "--no-locale", "--encoding=UTF8"], options);

    const port = String(await freePort());
    const settings = [`--port=${port}`, "--listen_addresses=127.0.0.1", "--unix_socket_directories=", "--fsync=off"];
    const server = new Subprocess(join(programs, "postgres"), ["-D", data, ...settings], options);
    await server.waitFor("ready to accept connections");
    const environment = { PGHOST: "127.0.0.1", PGPORT: port, PGUSER: "shop", PGPASSWORD: password };
    return new Postgres(environment, programs, server, scratch);
  }

  /** Runs statements in one session, and returns their rows as lines. It throws if one fails. */
  async query(database: string, ...statements: string[]): Promise<string> {
    return (await run(...this.psql(database, statements))).stdout.trim();
  }

  /** Waits until a query returns a row. */
  async until(database: string, query: string): Promise<void> {
    const deadline = Date.now() + 120_000;
    while (!(await this.query(database, query))) {
      if (Date.now() > deadline) throw new Error(`Waited in vain for a row from: ${query}`);
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
  }

  /** Runs a statement in a transaction that keeps its locks, until the returned function is called. */
  async hold(database: string, statement: string): Promise<() => Promise<unknown>> {
    const name = randomUUID();
    const statements = [`SET application_name = '${name}'`, "BEGIN", statement, "\\echo held", "SELECT pg_sleep(3600)"];
    await new Subprocess(...this.psql(database, statements)).waitFor("held");
    return () =>
      this.query(
        "postgres",
        `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = '${name}'`,
      );
  }

  async stop(): Promise<void> {
    await this.server.interrupt();
    this.scratch.remove();
  }

  private psql(database: string, statements: string[]): Parameters<typeof run> {
    const args = [...PSQL, "--dbname", database, ...statements.flatMap((it) => ["--command", it])];
    return [join(this.programs, "psql"), args, { env: this.environment }];
  }
}
