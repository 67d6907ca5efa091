import assert from "node:assert/strict";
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
        create: async ({ value }) => ({ id: name.endsWith("database") ? value + "" : "it", outs: { value, made: value } }),
        update: async (id, olds, { value }) => ({ outs: { value, made: value } }),
        diff: async (id, olds, { value }) => ({ changes: olds.value !== value, replaces: name.endsWith("database") && olds.value !== value ? ["value"] : [] }),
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

export const MODES = ["local", "lambda"] as const;

/** The URNs of a component of a `StoryInBothModes`. */
export const urnsOf = (type: string, name: string, stack?: string) =>
  MODES.map((mode) => urnOf(type, `${mode}-${name}`, stack));

export const flagFor = (flag: string, urns: string[]) => urns.flatMap((urn) => [flag, urn]);

/** Asserts that a command's diagnostics say this of a component in each mode. */
export function assertInBothModes(output: string, name: string, message: RegExp): void {
  const blocks = output.split(/^(?= {0,2}\S)/m);
  for (const mode of MODES) {
    const said = blocks.filter((block) => block.split("\n")[0]?.endsWith(`(${mode}-${name}):`));
    assert.match(said.join(""), message, output);
  }
}

/**
 * A stack that has its components once in each mode, so that each command tests both. The program is run for each `mode`,
 * whose `task` has a family of that name. `name("migrate")` gives `local-migrate` or `lambda-migrate`.
 */
export class StoryInBothModes extends Story {
  private counted = 0;

  constructor(program: string) {
    const inMode = `(mode, task, name) => { ${program} }`;
    super(
      `for (const mode of ${JSON.stringify(MODES)}) (${inMode})(mode, { ...task, mode, taskDefinition: mode }, (it) => mode + "-" + it);`,
      "lambda",
      { "custom-resources:mode": "local" },
    );
    before(() => MODES.forEach((mode) => this.aws.ecs.addTaskDefinition(mode)));
  }

  /** It asserts that both modes have run the same. */
  override ran(): string[] {
    const all = this.aws.commands.started();
    const tasks = all.slice(this.counted, (this.counted = all.length));
    const [local, lambda] = MODES.map((mode) =>
      tasks.filter(({ placement }) => placement.definition.family === mode).map(({ command }) => command.join(" ")),
    );
    assert.deepEqual(lambda, local, "Lambda mode must run what local mode does");
    return local!;
  }
}
