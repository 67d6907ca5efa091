import assert from "node:assert/strict";
import type { LocalAws } from "../../support/local-aws";
import { story } from "../reading-project";

const [SHELL, ONE, TWO] = ["000000000000", "111111111111", "222222222222"];

/** `both` puts a task and an `aws:` resource side by side. `to` is a transform that gives the latter a provider. */
const PRELUDE = `
  const { ECSRunTask } = require("pulumi-aws-custom-resources");
  const task = (name, opts, args) => new ECSRunTask(name, { cluster: "shop", taskDefinition: "web", command: [name], ...args }, opts);
  const both = (name, opts) => [task(name, opts), new aws.ssm.Parameter(name, { name, type: "String", value: "x" }, opts)];
  const app = (name, opts) => new pulumi.ComponentResource("test:index:App", name, {}, opts);
  const providerOf = (account, args) => new aws.Provider("in-" + account, { accessKey: account, secretKey: "secret", ...args });
  const to = (provider, prefix = "aws:") => ({ type, props, opts }) =>
    type.startsWith(prefix) ? { props, opts: pulumi.mergeOptions(opts, { provider }) } : undefined;
`;

function addClusters(aws: LocalAws): void {
  aws.commands.bind("");
  for (const place of [{ account: SHELL }, { account: ONE }, { account: TWO }, { account: ONE, region: "us-east-1" }]) {
    aws.in(place).ecs.addCluster("shop");
    aws.in(place).ecs.addTaskDefinition("web");
  }
}

type Places = Record<string, string>;
const placeOf = ({ account, region }: { account: string; region: string }) =>
  region === "eu-west-1" ? account : `${account} ${region}`;

/** Asserts that these tasks ran, once each and here, and that the `aws:` resource of each name went there too. */
function assertPlaces(aws: LocalAws, expected: Places, ofResources = expected): void {
  const tasks = aws.commands.tasks().map(({ command, placement }) => [command[0], placeOf(placement.place)]);
  const resources = aws.callsTo("ssm:PutParameter").map((call) => [call.input.Name, placeOf(call)]);
  assert.deepEqual(resources.sort(), Object.entries(ofResources).sort());
  assert.deepEqual(tasks.sort(), Object.entries(expected).sort());
}

const warningsIn = (output: string) => [...new Set(output.match(/(?<=warning: ).*/g))].sort();

describe("a provider that is not in a component's options, on the engine", function () {
  this.timeout(900_000);

  it(
    "is followed from a stack transform, a parent's transform and a transformation",
    story(async ({ aws, project, program }) => {
      addClusters(aws);
      const code = `${PRELUDE}
        const [one, two] = [providerOf("${ONE}"), providerOf("${TWO}")];
        const toVirginia = ({ type, props, opts }) => type.startsWith("aws:") ? { props: { ...props, region: "us-east-1" }, opts } : undefined;
        pulumi.runtime.registerResourceTransform((args) => (args.opts.provider ? undefined : to(one)(args)));
        both("stack");
        both("parent", { parent: app("inner", { parent: app("outer", { transforms: [to(two)] }) }) });
        both("own", { transforms: [async (args) => to(two)(args)] });
        both("transformation", { parent: app("older", { transformations: [to(two)] }) });
        both("order", { parent: app("ordered", { transforms: [to(one)] }), transforms: [to(two)] });
        both("inherited", { parent: app("inheriting", { providers: [two] }) });
        both("given", { provider: two });
        both("region", { parent: app("moving", { transforms: [toVirginia] }) });
        both("unrelated", { parent: app("certificates", { transforms: [to(two, "aws:acm/")] }) });
      `;
      program(code);
      assert.deepEqual(warningsIn(await project.succeeds("up", "--yes")), []);
      const places = {
        ...{ stack: ONE, order: ONE, unrelated: ONE, region: `${ONE} us-east-1` },
        ...{ parent: TWO, own: TWO, transformation: TWO, inherited: TWO, given: TWO },
      };
      assertPlaces(aws, places);
      await project.up("--expect-no-changes");
      await project.destroy();
      assertPlaces(aws, places);
    }),
  );

  it(
    "is followed from a transform that was registered before this package was imported",
    story(async ({ aws, project }) => {
      addClusters(aws);
      project.write(
        "index.js",
        `const pulumi = require("@pulumi/pulumi");
        const aws = require("@pulumi/aws");
        const early = new aws.Provider("early", { accessKey: "${ONE}", secretKey: "secret" });
        pulumi.runtime.registerResourceTransform(({ type, props, opts }) =>
          type.startsWith("aws:") ? { props, opts: { ...opts, provider: early } } : undefined);
        ${PRELUDE} both("migrate");`,
      );
      assert.deepEqual(warningsIn(await project.succeeds("up", "--yes")), []);
      assertPlaces(aws, { migrate: ONE });
    }),
  );

  it(
    "is refused in the preview where it cannot be known, until the component is given one",
    story(async ({ aws, project, program }) => {
      addClusters(aws);
      const causes = {
        some: 'The transform "onlyEcs" gives only some types of aws: resource a provider or a region',
        args: 'The transformation "byName" fails, or creates a resource, when this component tries it on a sample aws: resource',
        made: 'The transform "making" fails, or creates a resource, when this component tries it on a sample aws: resource',
        same: "The transform number 1 gives only some types of aws: resource a provider or a region",
        late: 'The stack transform "tooLate" is registered after this component',
      };
      program(`${PRELUDE}
        const [one, shell] = [providerOf("${ONE}"), providerOf("${SHELL}")];
        const onlyEcs = (args) => to(one, "aws:ecs/")(args);
        const byName = (args) => (args.type.startsWith("aws:") && args.props.name.startsWith("shop") ? to(one)(args) : undefined);
        const making = (args) => (args.type.startsWith("aws:") ? to(providerOf("${TWO}"))(args) : undefined);
        const parents = {
          some: app("a", { transforms: [onlyEcs] }),
          args: app("b", { transformations: [byName] }),
          made: app("c", { transforms: [making] }),
          same: app("d", { transforms: [to(shell, "aws:ecs/")], providers: [one] }),
          late: app("e"),
        };
        for (const [name, parent] of Object.entries(parents)) task(name, { parent, provider: process.env.BARE === name ? undefined : one });
        pulumi.runtime.registerResourceTransform(function tooLate(args) { return to(one)(args); });
      `);
      for (const [name, cause] of Object.entries(causes)) {
        project.env.BARE = name;
        const shown = await project.fails("preview");
        assert.ok(shown.includes(`${cause}, so it is not known which account and region`), shown);
        assert.match(shown, /Give it an aws\.Provider that this program creates, in its option `provider`\./);
        assert.doesNotMatch(shown, /\.js:\d/);
      }
      assertPlaces(aws, {});

      delete project.env.BARE;
      assert.deepEqual(warningsIn(await project.up()), []);
      assertPlaces(aws, { some: ONE, args: ONE, made: ONE, same: ONE, late: ONE }, {});
    }),
  );
});

describe("a transform that has nothing to do with providers, on the engine", function () {
  this.timeout(900_000);
  const TRANSFORMS = `
    const audit = ({ type, name, props }) => {
      if (type.startsWith("aws:") && !props.tags?.team) (exports.untagged.push(name), console.log("Untagged", name), pulumi.log.error("Untagged " + name));
    };
    const addVariable = ({ type, props, opts }) => {
      if (type !== "aws:ecs/taskDefinition:TaskDefinition") return undefined;
      const edit = (text) => JSON.parse(text).find((it) => it.name === "web").environment;
      return { props: { ...props, containerDefinitions: pulumi.all([props.containerDefinitions, late.arn]).apply(([text]) => edit(text)) }, opts };
    };
    exports.untagged = [];
    const late = new aws.ssm.Parameter("late", { name: "late", type: "String", value: "x" });
    task("migrate", { parent: app("app", { transformations: [audit, addVariable], transforms: [audit, addVariable] }) });`;

  it(
    "is not asked in a program without a provider, and has no effect when it is asked in one with",
    story(async ({ aws, project, program }) => {
      addClusters(aws);
      program(PRELUDE + TRANSFORMS);
      await project.up();
      assert.deepEqual(await project.outputs(), { untagged: [] });
      program(`${PRELUDE} providerOf("${ONE}"); ${TRANSFORMS}`);
      assert.doesNotMatch(await project.up(), /Untagged|TypeError/);
    }),
  );
});

describe("a provider's options and tags, on the engine", function () {
  this.timeout(900_000);

  it(
    "follows envVarMappings, and stores no value of theirs",
    story(async ({ aws, project, program }) => {
      addClusters(aws);
      aws.sts.addKey("key-of-one", { account: ONE });
      aws.sts.addKey("new-key-of-one", { account: ONE });
      program(`${PRELUDE}
        const envVarMappings = { PROD_KEY: "AWS_ACCESS_KEY_ID", UNSET: "AWS_SECRET_ACCESS_KEY" };
        both("mapped", { provider: new aws.Provider("prod", {}, { envVarMappings }) });
        both("plain");
      `);
      project.env.PROD_KEY = "key-of-one";
      await project.succeeds("up", "--yes");
      project.env.PROD_KEY = "new-key-of-one";
      await project.up("--expect-no-changes");
      assertPlaces(aws, { mapped: ONE, plain: SHELL });
      assert.doesNotMatch(project.transcript + project.stateText(), /key-of-one/);
    }),
  );

  it(
    "refuses mappings and transforms that the engine had before a late import",
    story(async ({ aws, project }) => {
      addClusters(aws);
      project.env.PROD_KEY = ONE;
      project.write(
        "index.js",
        `const pulumi = require("@pulumi/pulumi");
        const aws = require("@pulumi/aws");
        const provider = new aws.Provider("prod", {}, { envVarMappings: { PROD_KEY: "AWS_ACCESS_KEY_ID" } });
        pulumi.runtime.registerResourceTransform(() => undefined);
        provider.urn.apply(() => { ${PRELUDE} task("migrate", process.env.BARE ? {} : { provider }); });`,
      );
      assert.match(
        await project.upFails(),
        /The AWS provider uses the account 1{12}, but its args select the account 0{12}/,
      );
      project.env.BARE = "true";
      assert.match(await project.upFails(), /A transform was registered before this package was imported/);
      assertPlaces(aws, {});
    }),
  );

  it(
    "puts defaultTags on a task under its own, and runs nothing when they change",
    story(async ({ aws, project, program }) => {
      addClusters(aws);
      const deploy = async (team: string, release: number) => {
        await project.config({ "aws:defaultTags": { tags: { team, centre: 42 } } });
        program(`${PRELUDE}
          const provider = providerOf("${ONE}", { defaultTags: { tags: { team: "${team}", stage: "prod" } } });
          task("provider", { provider }, { tags: { stage: "own" }, triggers: [${release}] });
          task("config");
        `);
        await project.up();
        return aws.commands.tasks().map(({ command, placement: { request } }) => {
          const tags = request.tags!.map(({ key, value }) => `${key}=${value}`);
          return `${command[0]}: ${tags.sort().join(" ")}`;
        });
      };
      const first = await deploy("shop", 1);
      const origin = (name: string) => `pulumi:component=${name} pulumi:project=test pulumi:stack=dev`;
      assert.deepEqual([...first].sort(), [
        `config: centre=42 ${origin("config")} team=shop`,
        `provider: ${origin("provider")} stage=own team=shop`,
      ]);
      assert.deepEqual(await deploy("web", 1), first);
      assert.deepEqual(await deploy("web", 2), [...first, `provider: ${origin("provider")} stage=own team=web`]);
    }),
  );
});
