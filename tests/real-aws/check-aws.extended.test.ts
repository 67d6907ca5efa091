import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { version as sdkVersion } from "@aws-sdk/client-ssm/package.json";
import { version } from "../../package.json";
import type { LocalAws } from "../support/local-aws";
import type { Call } from "../support/local-aws/gateway/call";
import { LambdaWorld } from "../provider/lambda/lambda-world";
import { CHECKOUT } from "../support/checkout";
import { DEV_NODE } from "../support/executables";
import { Subprocess } from "../support/processes/subprocess";
import { PulumiProject } from "../support/project";
import { installAwsxPlugin } from "../support/stand-ins/awsx/install";

const TAG = "pulumi-aws-custom-resources-check";

const TOO_MANY_UPDATES = { code: "TooManyUpdates", message: "There are concurrent updates.", status: 429 };
const isRacing = ({ input }: Call) => String(input.Name).includes("/raced-");
const isRacingOverwrite = (call: Call) => isRacing(call) && call.input.Overwrite === true;

/** What the check's commands would do in a container. */
function bindCommands({ commands }: LocalAws): void {
  commands.bind(/^$/, { failsToStart: "CannotPullContainerError: alpine:no-such-tag: not found" });
  commands.bind("echo one; echo two; echo three", (task) => task.log("one", "two", "three"));
  commands.bind("sh -c exit 0");
  commands.bind("sh -c exit 3", { exitCode: 3, cleanUpMs: 4000 });
  commands.bind("sh -c exit 5", { failedDependency: { name: "first", exitCode: 4 } });
  commands.bind('trap "exit 0" TERM', { untilReleased: true, onSigterm: { exitCode: 0 } });
  commands.bind("while (1) s = s s", { outOfMemory: true });
  commands.bind('echo "migrated $((6 * 7))"', (task) => task.log("migrated 42"));
  commands.bind('echo "broke $((6 * 7))"; exit 3', (task) => {
    task.log("broke 42", "ERROR: it is broken");
    return { exitCode: 3 };
  });
}

/** The table's claims with this result. */
const claimsIn = (table: string, result: string) =>
  [...table.matchAll(new RegExp(`^  ${result} +(.+)`, "gm"))].map(([, claim]) => claim);

describe("check:aws, against the local AWS", function () {
  this.timeout(600_000);
  let world: LambdaWorld;
  let aws: LocalAws;
  /** It only lends its environment: a home, the CLI, the plugins and our endpoint. */
  let project: PulumiProject;
  let check: Subprocess;

  function start(args: string[], env: NodeJS.ProcessEnv = {}): Subprocess {
    assert.equal(project.env.AWS_ENDPOINT_URL, aws.url);
    const command = ["--require", "ts-node/register", "tests/real-aws/index.ts", ...args];
    return (check = new Subprocess(DEV_NODE, command, { cwd: CHECKOUT, env: { ...project.env, ...env } }));
  }

  const reportFile = () => /^The findings go to (.+)$/m.exec(check.output)?.[1];

  function readReport(): string {
    const file = reportFile();
    assert.ok(file, check.output);
    return readFileSync(file, "utf8");
  }

  /** Lets a command's lines arrive only after the next read of them has found nothing. */
  async function deliverLinesOnceMissed(command: string): Promise<void> {
    const since = aws.clock.now();
    const task = await aws.until(() => aws.commands.tasks(command).find(({ ending }) => ending.logDelayMs));
    const isMiss = ({ time, input, outcome }: Call) =>
      time > since &&
      String(input.logStreamName).endsWith(task.placement.id) &&
      outcome === "ResourceNotFoundException";
    await aws.until(() => aws.callsTo("logs:GetLogEvents").some(isMiss));
    task.ending.logDelayMs = 0;
  }

  const scratchFolders = () => readdirSync(project.env.TMPDIR!).filter((name) => name.startsWith("check-aws-"));

  async function assertNothingIsLeft(): Promise<void> {
    assert.match(check.output, /All that was created is removed/, check.output);
    const left = [
      ...aws.ecs.clusters.keys(),
      ...aws.ecs.definitions.list().map(({ taskDefinitionArn }) => taskDefinitionArn),
      ...aws.commands.tasks().flatMap(({ arn, endedAt }) => (endedAt === undefined ? arn : [])),
      ...aws.logs.groupNames,
      ...aws.ssm.below("/", true).map(({ name }) => name),
      ...(await world.stacks()).map(({ StackName }) => StackName),
      ...scratchFolders(),
    ];
    assert.deepEqual(left, []);
  }

  before(async () => {
    world = await LambdaWorld.start();
    ({ aws } = world);
    project = await PulumiProject.create({ env: aws.environment });
    installAwsxPlugin(project.env);
  });
  beforeEach(() => {
    aws.calls.length = 0;
    aws.faults.clear();
    bindCommands(aws);
  });
  afterEach(async () => {
    await check.kill();
    const file = reportFile();
    if (file) rmSync(file, { force: true });
  });
  after(async () => {
    await project?.dispose();
    await world?.stop();
  });

  it("makes no call without an account's id, and says what it would create", async () => {
    const { code, output } = await start([]).result;
    assert.equal(code, 2);
    assert.match(output, /Usage: npm run check:aws[^]*a VPC/);
    assert.deepEqual(aws.calls, []);
  });

  it("creates nothing with another account's credentials", async () => {
    const { code, output } = await start(["111111111111"]).result;
    assert.equal(code, 2);
    assert.match(output, /credentials are for the account 000000000000, not 111111111111/);
    assert.deepEqual(
      aws.calls.map(({ action }) => action),
      ["sts:GetCallerIdentity"],
    );
  });

  it("creates nothing without the Pulumi CLI", async () => {
    const { code, output } = await start([aws.account], { PATH: project.env.HOME }).result;
    assert.equal(code, 2);
    assert.match(output, /^Cannot start pulumi\. Install/);
    assert.deepEqual([aws.calls.length, scratchFolders()], [1, []]);
  });

  it("exits with 0 though log lines come late, and tags and removes all that it creates", async () => {
    const printLate = (command: string, ...lines: string[]) =>
      aws.commands.bind(command, (task) => {
        task.log(...lines);
        return { logDelayMs: Infinity };
      });
    printLate("echo one; echo two; echo three", "one", "two", "three");
    printLate('echo "migrated $((6 * 7))"', "migrated 42");
    aws.faults.fail("ssm:PutParameter", TOO_MANY_UPDATES, { times: 1, when: isRacingOverwrite });
    check = new Subprocess("npm", ["run", "check:aws", "--", aws.account], { cwd: CHECKOUT, env: project.env });
    await check.waitFor("this check creates");
    assert.equal(aws.calls.length, 1, "it says so first");
    await check.waitFor("The findings go to");
    await aws.until(() => /^ {2}held +The first deployment/m.test(readReport()), 300_000);
    await Promise.all(["echo one", "migrated"].map(deliverLinesOnceMissed));
    const { code, output } = await check.result;

    assert.equal(code, 0, output);
    const report = readReport();
    assert.match(report, /^38 held, 0 not held, 0 in error, 13 not tried\.$/m, report);
    assert.deepEqual(claimsIn(report, "not tried"), [
      "A refused RunTask does not use up its client token",
      "A stopped task and its token are remembered for an hour",
      "A token replays a refusal for lack of capacity",
      "A command that exits before an essential sidecar has started gives EssentialContainerExited",
      "A Spot interruption has a stop code of its own",
      "Only one of several simultaneous creates of a parameter succeeds",
      "A write that is answered with TooManyUpdates has written nothing",
      "An update of a stack's tags alone sends a custom resource no Update",
      "A failed Create is followed by a Delete",
      "A reply of over 4,096 bytes fails the resource",
      "A function can hand a long task over to its next invocation",
      "The SDK in nodejs24.x has the schemas that AwsCustomResource reads",
      "IAM checks name:version against the parameter's bare ARN",
    ]);
    // The experiments that only AWS can settle have run to their ends here too.
    for (const answer of [
      '"then":"placed"}',
      '{"winners":[1,1,1,1,1],"writers":[5,5,5,5,5]}',
      '{"refused":1,"stored":0}',
      '{"stopCode":"EssentialContainerExited","stoppedReason"',
      '{"status":"UPDATE_COMPLETE","updates":0}',
      `"sdk":"${sdkVersion}","schemas":{"request":true,"response":true,"method":true,"sensitive":true}`,
      '{"bare":"read","versioned":"read"}',
      '{"lines":["migrated 42"],"shownByPulumi":false}',
    ]) {
      assert.ok(report.includes(answer), `${answer} is not in:\n${report}`);
    }
    assert.ok(report.startsWith(`pulumi-aws-custom-resources: ${version}\n`), report);
    assert.match(report, /^Node: v\d[^]*^Pulumi CLI: v?3\.[^]*^AWS SDK: 3\./m);
    assert.match(report, /^Against: an emulator\nRegion: eu-west-1\nStarted: \d{4}-/m);
    assert.match(report, /arn:aws:ecs:eu-west-1:<account>:task/);
    assert.ok(!report.includes(aws.account), report);
    assert.ok(output.trimEnd().endsWith(`is in ${reportFile()}`), output);

    const inLambda = world.functionCalls.filter(({ action, outcome }) => action === "ecs:RunTask" && outcome === "ok");
    assert.equal(inLambda.length, 2);
    const creations = aws.calls.filter(
      ({ action, input }) => /:(Create|Register|Run|Put)/.test(action) && !input.Overwrite,
    );
    assert.match(output, /nine CloudFormation stacks/);
    assert.equal(new Set(aws.callsTo("cloudformation:CreateStack").map(({ input }) => input.StackName)).size, 9);
    assert.deepEqual(
      creations.filter(({ input }) => !JSON.stringify(input).includes(`"${TAG}"`)),
      [],
    );
    assert.ok(!existsSync(join(project.env.PULUMI_HOME!, "credentials.json")), "the user's login must not change");
    await assertNothingIsLeft();
  });

  it("tries the rest after a failed deployment, a failed assumption and a denial, and reports them with no names", async () => {
    aws.faults.deny("ecs:RunTask", { when: ({ input }) => String(input.startedBy).startsWith("custom-resources/") });
    aws.faults.deny("ssm:PutParameter", { resource: "/allowed" });
    aws.commands.bind("while (1) s = s s", { exitCode: 2 });
    aws.faults.fail("ssm:PutParameter", TOO_MANY_UPDATES, { times: 1, when: isRacingOverwrite, afterWork: true });
    // In the last race, each create finds that the name is free.
    const freeName = ({ input }: Call) => {
      const name = String(input.Name);
      if (name.endsWith("/raced-4") && !input.Overwrite && aws.ssm.find(name)) aws.ssm.delete(name);
      return false;
    };
    aws.faults.latency("ssm:PutParameter", 0, { when: freeName });
    // As if the refused request had taken the token.
    const conflict = { code: "ConflictException", message: "The clientToken is already in use." };
    aws.faults.fail("ecs:RunTask", conflict, {
      after: 1,
      when: ({ input }) => /-refused0/.test(String(input.clientToken)),
    });
    const { code, output } = await start([aws.account]).result;
    assert.equal(code, 1);

    const report = readReport();
    assert.deepEqual(claimsIn(report, "not held"), [
      "A container that runs out of memory has OutOfMemoryError in its reason",
      "The first deployment makes the example",
    ]);
    assert.deepEqual(claimsIn(report, "in error"), ["IAM checks name:version against the parameter's bare ARN"]);
    assert.match(report, /^25 held, 2 not held, 1 in error, 23 not tried\.$/m, report);
    assert.match(report, /"then":"ConflictException[^]*"winners":\[1,1,1,1,[2-5]\][^]*\{"refused":1,"stored":1\}/);
    assert.match(report, /not tried +The mended migration.*\n +it needs the example's aws:ecs\/service:Service/);
    assert.match(report, /The first deployment makes[^]*User: <principal> is not authorized to perform: ecs:RunTask/);
    for (const text of [aws.account, "user/deployer"]) {
      assert.ok(output.includes(text) && !report.includes(text), `${text} in:\n${report}`);
    }
    await assertNothingIsLeft();
  });

  it("removes everything and reports at Ctrl-C, however often it is pressed", async () => {
    aws.commands.bind("echo one", { untilReleased: true });
    await start([aws.account]).waitFor("The findings go to");
    await aws.until(() => /^ {2}held +The first deployment/m.test(readReport()), 300_000);
    void check.interrupt();
    await check.waitFor("Removing what was created");
    const { code, output } = await check.interrupt();
    assert.equal(code, 130);
    assert.doesNotMatch(output, /The story in Lambda mode\.\.\./);

    const report = readReport();
    assert.deepEqual(claimsIn(report, "not held"), []);
    assert.deepEqual(claimsIn(report, "in error"), []);
    assert.match(report, /was interrupted[^]*the check ended early[^]*All that was created is removed/);
    await assertNothingIsLeft();
  });
});
