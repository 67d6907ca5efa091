import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { xmlOf } from "../../sdk/testing/xml";
import { onLoopback, type LoopbackServer } from "../support/loopback";
import type { Postgres } from "../support/postgres";

/** RDS's rule for a snapshot's name. */
const NAME = /^[a-z](-?[a-z\d])*$/i;

/** Stands for RDS's snapshots. Each is a copy of a real database, which is made only once someone waits for it. */
export class Rds {
  readonly snapshots: { id: string; release: string | null; database: string; copy: string; status: string }[] = [];

  constructor(private readonly postgres: Postgres) {}

  listen(): Promise<LoopbackServer> {
    const server = createServer(async (request, response) => {
      const input = new URLSearchParams(await text(request));
      const action = input.get("Action")!;
      await this.answer(action, input).then(
        (result) => response.end(`<${action}Response><${action}Result>${result}</${action}Result></${action}Response>`),
        ({ message }: Error) =>
          response.writeHead(400).end(xmlOf({ ErrorResponse: { Error: { Code: message, Message: message } } })),
      );
    });
    return onLoopback(server);
  }

  private async answer(action: string, input: URLSearchParams): Promise<string> {
    const id = input.get("DBSnapshotIdentifier") ?? "";
    const found = this.snapshots.find((it) => it.id === id);
    const describe = (Status: string) => ({ DBSnapshot: { DBSnapshotIdentifier: id, Status } });
    if (!NAME.test(id)) throw new Error("InvalidParameterValue");
    if (action === "CreateDBSnapshot") {
      if (found) throw new Error("DBSnapshotAlreadyExists");
      const [release, database] = [input.get("Tags.Tag.1.Value"), input.get("DBInstanceIdentifier")!];
      this.snapshots.push({ id, release, database, copy: `snapshot_${this.snapshots.length}`, status: "creating" });
      return xmlOf(describe("creating"));
    }
    if (action !== "DescribeDBSnapshots") throw new Error("InvalidAction");
    if (!found) throw new Error("DBSnapshotNotFound");
    const { status, copy, database } = found;
    if (status === "creating") await this.postgres.query("postgres", `CREATE DATABASE ${copy} TEMPLATE ${database}`);
    found.status = "available";
    return xmlOf({ DBSnapshots: describe(status) });
  }
}
