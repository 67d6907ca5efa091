import { JAVASCRIPT } from "../../support/project-folder";
import { ShopStack, type Mode } from "../shop-stack";

export const urnOf = (type: string, name: string, stack = "dev") =>
  `urn:pulumi:${stack}::test::custom-resources:index:${type}::${name}`;

/** A program's first lines. `given` is what the story has set, and `Plain` a resource whose outputs are its inputs. */
const PRELUDE = `
  const pulumi = require("@pulumi/pulumi");
  const { AwsCustomResource, ECSRunTask, ParseDict } = require("pulumi-aws-custom-resources");
  const given = JSON.parse(process.env.GIVEN ?? "{}");
  const task = { cluster: "shop", taskDefinition: "web", command: ["migrate"], onDelete: { command: ["drop"] } };
  class Plain extends pulumi.CustomResource {
    constructor(name, value, opts) {
      const __provider = \`exports.handler = () => ({
        create: async ({ value }) => ({ id: "it", outs: { value, made: value } }),
        update: async (id, olds, { value }) => ({ outs: { value, made: value } }),
        diff: async (id, olds, { value }) => ({ changes: olds.value !== value, replaces: name === "database" && olds.value !== value ? ["value"] : [] }),
      }); const name = \${JSON.stringify(name)};\`;
      super("pulumi-nodejs:dynamic:Resource", name, { __provider, value, made: undefined }, opts);
    }
  }`;

/** A stack whose program is in JavaScript. */
export class Story extends ShopStack {
  private given = {};

  constructor(program: string, mode: Mode = "local", config: Record<string, unknown> = {}) {
    super(mode, { files: { ...JAVASCRIPT, "index.js": PRELUDE + program }, config });
    before(() => this.push("1.4.2"));
  }

  /** Changes what the program finds in `given`. */
  give(values: object): void {
    this.given = { ...this.given, ...values };
    this.project.env.GIVEN = JSON.stringify(this.given);
  }

  push(tag: string): void {
    this.aws.ssm.put("/images", JSON.stringify({ "shop/web": tag, "shop/worker": "2.0.1" }));
  }
}
