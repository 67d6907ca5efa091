import assert from "node:assert/strict";
import ts from "typescript";
import { userFolder } from "./user-folder";

const PRELUDE = `
  import * as pulumi from "@pulumi/pulumi";
  import * as v from "valibot";
  import { AwsCustomResource, LifecycleResource } from "pulumi-aws-custom-resources";
  import { defineLifecycle, lambdaHandler, type PollContext } from "pulumi-aws-custom-resources/lifecycle";
  import { CloudFormationDriver } from "pulumi-aws-custom-resources/testing";

  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
  /** Compiles only when the value has exactly this type, and so never for \`any\`. */
  declare function is<Type>(): <Value>(value: Value, ...proof: Same<Value, Type> extends true ? [] : [never]) => void;

  const base = { type: "Disk", schema: v.object({ zone: v.string(), size: v.optional(v.number(), 8), tags: v.optional(v.object({ team: v.string() })) }) };
  const lifecycle = defineLifecycle({ ...base, create: async ({ zone, size }) => ({ data: { arn: zone, size } }) });
  const disk = new LifecycleResource("disk", { lifecycle, properties: { zone: "a" } });
  const existing = new LifecycleResource("dns", { type: "Custom::Dns", serviceToken: "arn", attributes: ["Fqdn", "Ttl"] });
`;

const COMPILES = {
  "outputs typed by what create returns": `
    is<pulumi.Output<number>>()(disk.get("size"));
    is<pulumi.Output<{ arn: string; size: number }>>()(disk.data);`,
  "properties with their defaults filled in": `
    defineLifecycle({ ...base, create: ({ size }) => is<number>()(size), update: (_, { previous }) => is<string>()(previous.zone) });`,
  "an output at any depth of the properties": `
    new LifecycleResource("a", { lifecycle, properties: { zone: disk.get("arn"), tags: { team: disk.physicalId } } });`,
  "a state from create and data from poll": `
    const slow = defineLifecycle({ ...base,
      create: async ({ zone }) => ({ pending: { job: zone } }),
      async poll(_, { state }) {
        is<{ job: string }>()(state);
        return state.job ? { pending: state } : { data: { url: "a" } };
      },
    });
    is<pulumi.Output<string>>()(new LifecycleResource("a", { lifecycle: slow, properties: { zone: "a" } }).get("url"));`,
  "a delete that alone is polled": `
    defineLifecycle({ ...base,
      create: ({ zone }) => ({ data: { zone } }),
      delete: (_, { id }) => ({ pending: id }),
      poll: (_, { state }) => is<string>()(state),
    });`,
  "a state that differs by operation": `
    type State = { job: string } | { tries: number };
    defineLifecycle({ ...base,
      create: ({ zone }) => ({ pending: { job: zone } as State }),
      delete: (_, { id }) => ({ pending: { tries: id.length } }),
      poll: (_, { state }: PollContext<State>) => ("job" in state ? { data: { job: state.job } } : undefined),
    });`,
  "the data in a preview's summary and in a template's attributes": `
    defineLifecycle({ ...base,
      create: ({ zone }) => ({ data: { zone } }),
      preview: { summary: (_, { zone }) => (is<string | undefined>()(zone), "Done") },
      template: { attributes: ({ zone }) => (is<string | undefined>()(zone), {}) },
    });`,
  "secret keys": `
    const keyed = defineLifecycle({ ...base, create: async () => ({ data: { user: "a", key: "b" }, secret: ["key"] }) });
    is<pulumi.Output<string>>()(new LifecycleResource("a", { lifecycle: keyed, properties: { zone: "a" } }).get("user"));`,
  "a hand-written schema": `
    import type { StandardSchemaV1 } from "@standard-schema/spec";
    declare const schema: StandardSchemaV1<{ port: string }, { port: number }>;
    const own = defineLifecycle({ type: "Port", schema, create: ({ port }) => is<number>()(port) });
    new LifecycleResource("a", { lifecycle: own, properties: { port: "80" } });`,
  "a handler and a driver": "lambdaHandler(lifecycle); void CloudFormationDriver.start({ lifecycle });",
  "an existing function's attributes": 'is<pulumi.Output<string>>()(existing.get("Ttl"));',
  "any LifecycleResource in a variable": "const all: LifecycleResource[] = [disk, existing];",
};

const REFUSED: Record<string, [string, RegExp]> = {
  "a wrong output name": ['disk.get("arm");', /"arm"/],
  "a wrong key of data": ["disk.data.arm;", /'arm' does not exist/],
  "a wrong property name": ['new LifecycleResource("a", { lifecycle, properties: { zone: "a", sise: 1 } });', /'sise'/],
  "a wrong nested name": [
    'new LifecycleResource("a", { lifecycle, properties: { zone: "a", tags: { team: "a", teem: "b" } } });',
    /'teem'/,
  ],
  "a missing property": ['new LifecycleResource("a", { lifecycle, properties: {} });', /not assignable/],
  "an output of the wrong type": [
    'new LifecycleResource("a", { lifecycle, properties: { zone: disk.get("size") } });',
    /not assignable/,
  ],
  "a wrong name in create": ["defineLifecycle({ ...base, create({ zome }) {} });", /'zome' does not exist/],
  "a wrong name in replaceOn": ['defineLifecycle({ ...base, replaceOn: ["zome"], create() {} });', /"zome"/],
  "a wrong secret key": [
    'defineLifecycle({ ...base, create: async () => ({ data: { key: "a" }, secret: ["kee"] }) });',
    /"kee"/,
  ],
  "outputs that are not under data": ['defineLifecycle({ ...base, create: async () => ({ arn: "a" }) });', /arn/],
  "an update with other data": [
    'defineLifecycle({ ...base, create: () => ({ data: { arn: "a" } }), update: () => ({ data: { arm: "a" } }) });',
    /'arn' is missing/,
  ],
  "an output of a lifecycle that has none": [
    `const quiet = defineLifecycle({ ...base, create() {} });
     new LifecycleResource("a", { lifecycle: quiet, properties: { zone: "a" } }).get("arn");`,
    /"arn"/,
  ],
  "an attribute that was not asked for": ['existing.get("Fqdm");', /"Fqdm"/],
  "a wrong field of an AWS call": [
    'new AwsCustomResource("a", { onCreate: { service: "a", action: "b", params: {} } });',
    /'params'/,
  ],
};

describe("the published types", function () {
  this.timeout(300_000);
  let errorsIn: (name: string) => string;
  let declarationErrors: string;

  before(() => {
    const sources = { ...COMPILES, ...Object.fromEntries(Object.entries(REFUSED).map(([name, [it]]) => [name, it])) };
    const files = Object.fromEntries(Object.entries(sources).map(([name, it]) => [`${name}.ts`, PRELUDE + it]));
    const folder = userFolder(files);
    const program = ts.createProgram(Object.keys(files).map(folder.path), {
      strict: true,
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.Node16,
      types: ["node"],
    });
    const errors = (file?: ts.SourceFile) =>
      [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)]
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))
        .join("\n");
    errorsIn = (name) => errors(program.getSourceFile(folder.path(`${name}.ts`)));
    const ours = program.getSourceFiles().filter(({ fileName }) => /\/dist\/(sdk|provider)\//.test(fileName));
    assert.ok(ours.length > 0);
    declarationErrors = ours.map(errors).join("");
  });

  it("compile themselves, with what is internal left out", () => assert.equal(declarationErrors, ""));

  for (const name of Object.keys(COMPILES)) it(`allow ${name}`, () => assert.equal(errorsIn(name), ""));

  for (const [name, [, message]] of Object.entries(REFUSED)) {
    it(`refuse ${name}`, () => assert.match(errorsIn(name), message));
  }
});
