import assert from "node:assert/strict";
import { WEB_TS } from "../release/docs/pages";
import { LocalAws, realProcess, type Image } from "../support/local-aws";
import { Postgres } from "../support/postgres";
import { PulumiProject } from "../support/project";
import { scratchFolder, type ScratchFolder } from "../support/scratch-folder";
import { buildImages, queriesOf, type Tag, type Tool } from "./images";

/** The tutorial's project, whose tasks are real processes that change a real database. */
export class ShopOnPostgres {
  private constructor(
    readonly aws: LocalAws,
    readonly postgres: Postgres,
    readonly project: PulumiProject,
    private readonly images: Record<string, Image>,
    private readonly scratch: ScratchFolder,
  ) {}

  static async open(tool: Tool, program: string, stack?: string): Promise<ShopOnPostgres> {
    const scratch = scratchFolder("images");
    const [aws, postgres] = await Promise.all([LocalAws.start(), Postgres.start()]);
    const images = await buildImages(tool, scratch.path, postgres.environment);
    aws.ecs.addCluster("shop-dev");
    aws.commands.bind("", realProcess(images));
    const files = { "web.ts": WEB_TS, "index.ts": program };
    const project = await PulumiProject.create({ name: "shop", stack, files, env: aws.environment });
    return new ShopOnPostgres(aws, postgres, project, images, scratch);
  }

  image(tag: Tag): Image {
    return this.images[`shop/web:${tag}`]!;
  }

  /** The release and the database that the service has been deployed with. */
  get live(): { tag: Tag; database: string } {
    const [service] = this.aws.ecs.cluster("shop-dev").services.values();
    const { containerDefinitions } = this.aws.ecs.definitions.get(service?.taskDefinition, "There is no service.");
    const { image = "", environment = [] } = containerDefinitions![0]!;
    const database = environment.find(({ name }) => name === "DATABASE_NAME")!.value!;
    return { tag: image.split(":")[1] as Tag, database };
  }

  /** Runs the queries of a release on the service's database, and throws if one fails or has to wait. */
  async serve(tag = this.live.tag): Promise<void> {
    await this.postgres.query(this.live.database, "SET lock_timeout = '100ms'", ...queriesOf(tag));
  }

  /** Deploys, and checks that this release is then live and works. It returns how many tasks have run. */
  async deploys(tag: Tag, ...args: string[]): Promise<number> {
    const before = this.aws.commands.tasks().length;
    await this.project.up(...args);
    assert.equal(this.live.tag, tag);
    await this.serve();
    return this.aws.commands.tasks().length - before;
  }

  /** Checks that a deployment fails, and leaves the service as it was. It returns the output. */
  async failsToDeploy(...args: string[]): Promise<string> {
    const before = this.live;
    const output = await this.project.upFails(...args);
    assert.deepEqual(this.live, before);
    return output;
  }

  async copyDatabase(from: string, to: string): Promise<void> {
    await this.postgres.query("postgres", `CREATE DATABASE ${to} TEMPLATE ${from}`);
  }

  async close(): Promise<void> {
    await Promise.all([this.project.dispose(), this.aws.stop(), this.postgres.stop()]);
    this.scratch.remove();
  }
}
