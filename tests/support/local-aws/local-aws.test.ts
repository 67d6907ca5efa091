import assert from "node:assert/strict";
import { createServer } from "node:http";
import { CloudFormation } from "@aws-sdk/client-cloudformation";
import { CloudWatchLogs, type GetLogEventsRequest } from "@aws-sdk/client-cloudwatch-logs";
import { ECS, type RunTaskRequest } from "@aws-sdk/client-ecs";
import { paginateGetParametersByPath, SSM } from "@aws-sdk/client-ssm";
import { type Credentials, STS } from "@aws-sdk/client-sts";
import { type Behaviour, type Ending, LocalAws, VirtualClock } from ".";
import { onLoopback } from "../loopback";

const HOUR = 3_600_000;
const OTHER = "222222222222";

describe("the local AWS", () => {
  let clock: VirtualClock;
  let aws: LocalAws;
  let ssm: SSM;
  let ecs: ECS;
  let logs: CloudWatchLogs;

  beforeEach(async () => {
    clock = new VirtualClock();
    aws = await LocalAws.start({ clock });
    const config = aws.clientConfig({ maxAttempts: 1 });
    [ssm, ecs, logs] = [new SSM(config), new ECS(config), new CloudWatchLogs(config)];
    aws.ecs.addCluster();
    aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app" }, { name: "proxy" }] });
  });

  afterEach(async () => {
    clock.stop();
    await aws.stop();
  });

  const overrides = { containerOverrides: [{ name: "app", command: ["migrate"] }] };
  const runTask = (request: Partial<RunTaskRequest> = {}) =>
    ecs.runTask({ taskDefinition: "web", overrides, ...request });
  const describeTask = async (arn: string) => (await ecs.describeTasks({ tasks: [arn] })).tasks?.[0];
  const read = async (Name: string) => (await ssm.getParameter({ Name, WithDecryption: true })).Parameter;

  async function start(behaviour: Behaviour | Ending, request?: Partial<RunTaskRequest>) {
    aws.commands.bind("migrate", behaviour);
    await runTask(request);
    return aws.commands.tasks().at(-1)!;
  }

  describe("Parameter Store", () => {
    it("answers in alphabetical order, and lists missing names in a success", async () => {
      for (const name of ["/b", "/a"]) aws.ssm.put(name, "1");
      const reply = await ssm.getParameters({ Names: ["/b", "/gone", "/a", "/a:7"] });
      assert.deepEqual(
        reply.Parameters?.map(({ Name }) => Name),
        ["/a", "/b"],
      );
      assert.deepEqual(reply.InvalidParameters, ["/a:7", "/gone"]);
      await assert.rejects(read("/gone"), { name: "ParameterNotFound" });
      await assert.rejects(read("/a:7"), { name: "ParameterVersionNotFound" });
    });

    it("refuses eleven names, a malformed name and a value past its tier", async () => {
      await assert.rejects(ssm.getParameters({ Names: [..."abcdefghijk"] }), { name: "ValidationException" });
      for (const name of ["a/b", "/a//b", "/a b"]) await assert.rejects(read(name), /prefixed with "ssm"/);
      await assert.rejects(ssm.putParameter({ Name: "a", Value: "x".repeat(4097) }), /4096/);
    });

    it("echoes the spelling asked for, with the selector apart", async () => {
      await ssm.putParameter({ Name: "foo", Value: "old" });
      await ssm.labelParameterVersion({ Name: "foo", Labels: ["live"] });
      await ssm.putParameter({ Name: "/foo", Value: "new", Overwrite: true });
      const { Name, Selector, Value } = (await read("/foo:live")) ?? {};
      assert.deepEqual([Name, Selector, Value], ["/foo", ":live", "old"]);
    });

    it("gives two accounts' parameters one name, and denies one that is not shared", async () => {
      const theirs = aws.in({ account: OTHER }).ssm;
      aws.ssm.put("/a", "ours");
      const { arn } = theirs.put("/a", "theirs", { sharedWith: [aws.account] });
      const { Parameters = [] } = await ssm.getParameters({ Names: ["/a", arn] });
      assert.deepEqual(
        Parameters.map(({ Name, Value }) => `${Name}=${Value}`),
        ["/a=ours", "/a=theirs"],
      );
      await assert.rejects(read(theirs.put("/b", "private").arn), { name: "AccessDeniedException" });
    });

    it("pages a path by ten, with empty pages on request", async () => {
      for (let index = 0; index < 12; index++) aws.ssm.put(`/p/deep/${index}`, "1");
      aws.ssm.emptyPages = 1;
      const sizes = [];
      for await (const page of paginateGetParametersByPath({ client: ssm }, { Path: "/p", Recursive: true })) {
        sizes.push(page.Parameters?.length);
      }
      assert.deepEqual(sizes, [0, 10, 0, 2]);
    });

    it("gives ciphertext without decryption, and needs KMS with it", async () => {
      aws.ssm.put("/s", "hunter2", { type: "SecureString" });
      aws.faults.deny("kms:Decrypt");
      assert.match((await ssm.getParameter({ Name: "/s" })).Parameter?.Value ?? "", /^AQICAH/);
      await assert.rejects(read("/s"), /not authorized to perform: kms:Decrypt on resource: arn:aws:kms:/);
    });

    it("gives a secret version 0, and a public parameter no account", async () => {
      const secret = await read(aws.ssm.putSecret("db", "hunter2"));
      assert.equal(secret?.Version, 0);
      assert.match(secret.SourceResult ?? "", /hunter2/);
      aws.ssm.put("/aws/service/ami", "ami-1");
      assert.equal((await read("/aws/service/ami"))?.ARN, "arn:aws:ssm:eu-west-1::parameter/aws/service/ami");
    });

    it("is missing or old just after a write", async () => {
      aws.ssm.lagMs = 500;
      aws.ssm.put("/a", "1");
      await assert.rejects(read("/a"), { name: "ParameterNotFound" });
      await clock.sleep(500);
      aws.ssm.put("/a", "2");
      assert.equal((await read("/a"))?.Value, "1");
    });

    it("keeps the tier, the description, the policies and the tags in an overwrite, and nothing else", async () => {
      const Policies = '[{"Type":"NoChangeNotification"}]';
      const settings = { KeyId: "own", Description: "d", AllowedPattern: "a+", DataType: "json", Policies };
      const Tags = [{ Key: "team", Value: "shop" }];
      await ssm.putParameter({ Name: "/a", Value: "a", Type: "SecureString", Tier: "Advanced", Tags, ...settings });
      await ssm.putParameter({ Name: "/a", Value: "b", Overwrite: true });
      const { Parameters = [] } = await ssm.getParameterHistory({ Name: "/a" });
      assert.deepEqual(
        Parameters.map((it) => [
          it.Tier,
          it.Description,
          it.Policies?.length,
          it.KeyId,
          it.AllowedPattern,
          it.DataType,
        ]),
        [
          ["Advanced", "d", 1, "own", "a+", "json"],
          ["Advanced", "d", 1, "alias/aws/ssm", undefined, "text"],
        ],
      );
      assert.deepEqual(aws.ssm.find("/a")?.tags, { team: "shop" });
    });

    it("refuses a lower tier, a value that misses its pattern, and double braces, which it quotes", async () => {
      aws.ssm.put("/a", "1", { tier: "Advanced" });
      const put = (request: object) => ssm.putParameter({ Name: "/a", Value: "12", Overwrite: true, ...request });
      await assert.rejects(put({ Tier: "Standard" }), /can't downgrade/);
      await assert.rejects(put({ AllowedPattern: "\\d" }), { name: "ParameterPatternMismatchException" });
      await assert.rejects(put({ Value: "a {{b}}" }), /'a \{\{b\}\}'.*can't nest/);
    });

    it("keeps 100 versions in pages of 50, and refuses a write that would drop a label", async () => {
      for (let version = 1; version <= 101; version++) aws.ssm.put("/a", String(version));
      const first = await ssm.getParameterHistory({ Name: "/a" });
      const second = await ssm.getParameterHistory({ Name: "/a", NextToken: first.NextToken });
      assert.deepEqual(
        [first.Parameters?.[0]?.Version, second.Parameters?.[0]?.Version, second.NextToken],
        [2, 52, undefined],
      );
      aws.ssm.label("/a", "stable", 2);
      await assert.rejects(ssm.putParameter({ Name: "/a", Value: "1", Overwrite: true }), {
        name: "ParameterMaxVersionLimitExceeded",
      });
    });

    it("allows three writes a second", async () => {
      aws.quotas.enforced = true;
      for (const Name of ["/a", "/b", "/c"]) await ssm.putParameter({ Name, Value: "1" });
      await assert.rejects(ssm.putParameter({ Name: "/d", Value: "1" }), { name: "ThrottlingException" });
    });

    it("shares 40 calls a second among the reads", async () => {
      aws.quotas.enforced = true;
      for (let call = 0; call < 40; call++) await ssm.getParameters({ Names: ["/a"] });
      await assert.rejects(ssm.getParametersByPath({ Path: "/" }), { name: "ThrottlingException" });
      await clock.sleep(25);
      await ssm.getParametersByPath({ Path: "/" });
    });
  });

  describe("ECS", () => {
    const endings: [string, Ending, string | undefined, (number | undefined)[]][] = [
      ["kills a sidecar at shutdown", { exitCode: 3 }, "EssentialContainerExited", [3, 137]],
      [
        "has no exit code for a task that never started",
        { failsToStart: "No image" },
        "TaskFailedToStart",
        [undefined, undefined],
      ],
      ["has no stop code when the host is lost", { hostLostAfterMs: 1 }, undefined, [undefined, undefined]],
      [
        "shows exit 0 for a command that handles SIGTERM",
        { spotAfterMs: 1, onSigterm: { exitCode: 0 } },
        "SpotInterruption",
        [0, 137],
      ],
      [
        "kills a command that ignores SIGTERM",
        { spotAfterMs: 1, untilReleased: true, onSigterm: "ignore" },
        "SpotInterruption",
        [137, 137],
      ],
      [
        "stops the rest when an essential sidecar ends",
        { sidecars: { proxy: { afterMs: 1, exitCode: 1 } } },
        "EssentialContainerExited",
        [143, 1],
      ],
    ];
    for (const [rule, ending, stopCode, exitCodes] of endings) {
      it(rule, async () => {
        const run = await start(ending);
        await clock.sleep(60_000);
        const task = await describeTask(run.arn);
        const codes = ["app", "proxy"].map((name) => task?.containers?.find((it) => it.name === name)?.exitCode);
        assert.deepEqual(
          [task?.lastStatus, task?.stopCode, codes, run.succeeded],
          ["STOPPED", stopCode, exitCodes, false],
        );
      });
    }

    it("has the exit code long before STOPPED, in containers of varying order", async () => {
      const run = await start({ cleanUpMs: 30_000 });
      await clock.sleep(1000);
      const tasks = await Promise.all(Array.from({ length: 10 }, () => describeTask(run.arn)));
      assert.deepEqual([tasks[0]?.lastStatus, tasks[0]?.stoppedAt], ["DEPROVISIONING", undefined]);
      assert.equal(tasks[0]?.executionStoppedAt?.getTime(), run.endedAt);
      assert.deepEqual(new Set(tasks.map((task) => task?.containers?.[0]?.exitCode)), new Set([0, 137]));
    });

    it("lives on after a container that is not essential, until it is stopped", async () => {
      aws.ecs.addTaskDefinition("web", {
        containerDefinitions: [{ name: "app", essential: false }, { name: "proxy" }],
      });
      const run = await start({});
      await clock.sleep(HOUR);
      assert.equal((await describeTask(run.arn))?.lastStatus, "RUNNING");
      const { task } = await ecs.stopTask({ task: run.arn, reason: "Done" });
      assert.deepEqual([task?.stopCode, task?.stoppedReason, run.succeeded], ["UserInitiated", "Done", true]);
    });

    it("stays PENDING after a dependency has failed, unless the agent stops it", async () => {
      const stateOf = async (stopsTask: boolean) => {
        const run = await start({ failedDependency: { name: "proxy", exitCode: 2, stopsTask } });
        await clock.sleep(HOUR / 2);
        const task = await describeTask(run.arn);
        const codes = ["app", "proxy"].map((name) => task?.containers?.find((it) => it.name === name)?.exitCode);
        return [task?.lastStatus, ...codes, run.startedAt];
      };
      assert.deepEqual(await stateOf(false), ["PENDING", undefined, 2, undefined]);
      assert.deepEqual(await stateOf(true), ["STOPPED", 143, 2, undefined]);
    });

    it("hides the restart of a container that has run for long enough, even after code 0", async () => {
      const restartPolicy = { enabled: true, restartAttemptPeriod: 60 };
      aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", restartPolicy }] });
      const runs = [await start({ durationMs: 59_000 }), await start({ durationMs: 60_000 })];
      await clock.sleep(HOUR / 2);
      const tasks = await Promise.all(runs.map(({ arn }) => describeTask(arn)));
      assert.equal(tasks.map((task) => task?.lastStatus).join(), "STOPPED,RUNNING");
    });

    it("is MISSING just after RunTask, and again an hour after the end", async () => {
      aws.ecs.missingForMs = 1000;
      const { arn } = await start({});
      assert.deepEqual((await ecs.describeTasks({ tasks: [arn] })).failures, [{ arn, reason: "MISSING" }]);
      await clock.sleep(HOUR);
      assert.ok(await describeTask(arn));
      await clock.sleep(1000);
      assert.equal(await describeTask(arn), undefined);
    });

    it("replays a token, refuses it for another request, and forgets it with the task", async () => {
      const { arn } = await start({}, { clientToken: "t" });
      assert.equal((await runTask({ clientToken: "t" })).tasks?.[0]?.taskArn, arn);
      await assert.rejects(runTask({ clientToken: "t", startedBy: "x" }), {
        name: "ConflictException",
        resourceIds: [arn],
      });
      await clock.sleep(HOUR + 1000);
      assert.notEqual((await runTask({ clientToken: "t" })).tasks?.[0]?.taskArn, arn);
    });

    it("remembers failures in a 200 by token, but not a thrown error", async () => {
      aws.ecs.failRole();
      aws.ecs.failPlacement({ reason: "AGENT", startsAnyway: true });
      await assert.rejects(runTask({ clientToken: "t" }), /ECS was unable to assume the role/);
      for (let call = 0; call < 2; call++) {
        const { tasks, failures } = await runTask({ clientToken: "t" });
        assert.deepEqual([tasks, failures], [[], [{ reason: "AGENT" }]]);
      }
      assert.equal(aws.commands.tasks().length, 1);
    });

    it("refuses a bad request before any task starts", async () => {
      const requests: Partial<RunTaskRequest>[] = [
        { launchType: "EC2", capacityProviderStrategy: [{ capacityProvider: "spare" }] },
        { networkConfiguration: { awsvpcConfiguration: { subnets: ["subnet-1"] } } },
        { taskDefinition: aws.ecs.addTaskDefinition("vpc", { networkMode: "awsvpc" }) },
        { overrides: { containerOverrides: [{ name: "app", command: ["x".repeat(8192)] }] } },
        { overrides: { containerOverrides: [{ name: "other" }] } },
        { propagateTags: "SERVICE" },
        { startedBy: "a:b" },
        { clientToken: "x".repeat(65) },
      ];
      for (const request of requests) await assert.rejects(runTask(request), { name: "InvalidParameterException" });
      await assert.rejects(runTask({ cluster: "other" }), { name: "ClusterNotFoundException" });
      assert.deepEqual(aws.commands.tasks(), []);
    });

    it("lists running tasks by default, by the hundred, and never by both family and startedBy", async () => {
      aws.commands.bind("migrate");
      for (let call = 0; call < 11; call++) await runTask({ count: 10 });
      await clock.sleep(1000);
      assert.deepEqual((await ecs.listTasks({})).taskArns, []);
      const { nextToken } = await ecs.listTasks({ family: "web", desiredStatus: "STOPPED" });
      assert.equal((await ecs.listTasks({ family: "web", desiredStatus: "STOPPED", nextToken })).taskArns?.length, 10);
      await assert.rejects(ecs.listTasks({ family: "web", startedBy: "x" }), { name: "InvalidParameterException" });
    });

    it("tells a test which commands started, and whether they overlapped", async () => {
      const first = await start({ untilReleased: true });
      await start({ failsToStart: "No image" });
      await clock.sleep(HOUR);
      assert.deepEqual([aws.commands.started().length, aws.commands.overlapped()], [1, false]);
      const last = await start({});
      await aws.until(() => last.endedAt);
      first.release({ exitCode: 4 });
      assert.deepEqual([first.exitCode, aws.commands.overlapped()], [4, true]);
    });

    it("keeps a cluster while it has a service", async () => {
      await ecs.createCluster({ clusterName: "c" });
      await ecs.createService({ cluster: "c", serviceName: "s", taskDefinition: "web", desiredCount: 1 });
      await assert.rejects(ecs.deleteCluster({ cluster: "c" }), { name: "ClusterContainsServicesException" });
      await ecs.updateService({ cluster: "c", service: "s", desiredCount: 0 });
      await ecs.deleteService({ cluster: "c", service: "s" });
      await ecs.deleteCluster({ cluster: "c" });
    });
  });

  describe("CloudWatch Logs", () => {
    async function page(request: Partial<GetLogEventsRequest> = {}) {
      const logStreamName = `ecs/app/${aws.commands.tasks()[0]?.placement.id}`;
      const reply = await logs.getLogEvents({ logGroupName: "/ecs/web", logStreamName, ...request });
      return { ...reply, lines: reply.events?.map(({ message }) => message) ?? [] };
    }

    it("has no stream at first, and gets the last lines after the task has stopped", async () => {
      const run = await start((task) => {
        task.log("first");
        task.wait(5000);
        task.log("last");
        return { logDelayMs: 2000 };
      });
      await assert.rejects(page(), { name: "ResourceNotFoundException" });
      await aws.until(() => run.stoppedAt);
      assert.deepEqual((await page()).lines, ["first"]);
      await clock.sleep(2000);
      assert.deepEqual((await page()).lines, ["first", "last"]);
    });

    it("ends with the token that was sent, not with an empty page", async () => {
      await start((task) => task.log("a", "b", "c"));
      await clock.sleep(1000);
      aws.logs.emptyPages = 1;
      const pages = [];
      for (let nextToken: string | undefined; ;) {
        const { lines, nextForwardToken } = await page({ startFromHead: true, limit: 2, nextToken });
        if (nextForwardToken === nextToken) break;
        pages.push(lines.join(""));
        nextToken = nextForwardToken;
      }
      assert.deepEqual(pages, ["", "ab", "", "c"]);
    });

    it("reads a million lines from the tail, a megabyte at most at a time", async () => {
      await start((task) => task.logMany(1_000_000, (index) => String(index).padEnd(998)));
      await clock.sleep(1000);
      const { lines, nextBackwardToken } = await page();
      assert.deepEqual([lines.length, Number(lines.at(-1))], [1024, 999_999]);
      assert.equal(Number((await page({ nextToken: nextBackwardToken, limit: 1 })).lines[0]), 998_975);
    });

    it("keeps a stream in the region that the container names, by runtime id without a prefix", async () => {
      const logConfiguration = {
        logDriver: "awslogs" as const,
        options: { "awslogs-group": "g", "awslogs-region": "us-east-1" },
      };
      aws.ecs.addTaskDefinition("web", { containerDefinitions: [{ name: "app", logConfiguration }] });
      const { arn } = await start((task) => task.log("far"));
      await clock.sleep(1000);
      const request = { logGroupName: "g", logStreamName: (await describeTask(arn))?.containers?.[0]?.runtimeId };
      await assert.rejects(logs.getLogEvents(request), /log group does not exist/);
      const { events } = await new CloudWatchLogs(aws.clientConfig({ region: "us-east-1" })).getLogEvents(request);
      assert.equal(events?.[0]?.message, "far");
    });
  });

  describe("STS", () => {
    const withKey = (accessKeyId: string) => new STS(aws.clientConfig({ accessKeyId }));
    const inSession = ({ AccessKeyId = "", SessionToken }: Partial<Credentials> = {}) =>
      new STS({
        ...aws.clientConfig(),
        credentials: { accessKeyId: AccessKeyId, secretAccessKey: "x", sessionToken: SessionToken },
      });

    it("selects the account by the key, and refuses unknown and expired keys", async () => {
      aws.sts.addKey("old", { expired: true });
      assert.equal((await withKey(OTHER).getCallerIdentity()).Account, OTHER);
      await assert.rejects(withKey("old").getCallerIdentity(), { name: "ExpiredToken" });
      await assert.rejects(withKey("new").getCallerIdentity(), { name: "InvalidClientTokenId" });
      aws.sts.expireKey("test");
      await assert.rejects(read("/a"), { name: "ExpiredTokenException" });
    });

    it("lets a role be assumed only by whom it trusts, with its external id", async () => {
      const hub = aws.sts.addRole("hub", { webIdentityToken: "jwt" });
      const RoleArn = aws.sts.addRole("deploy", { account: OTHER, trusts: [hub], externalId: "id" });
      const request = { RoleArn, RoleSessionName: "test", ExternalId: "id" };
      await assert.rejects(withKey("test").assumeRole(request), { name: "AccessDenied" });
      const login = { RoleArn: hub, RoleSessionName: "ci", WebIdentityToken: "jwt" };
      const viaHub = inSession((await withKey("none").assumeRoleWithWebIdentity(login)).Credentials);
      await assert.rejects(viaHub.assumeRole({ ...request, ExternalId: "other" }), { name: "AccessDenied" });
      const { Arn } = await inSession((await viaHub.assumeRole(request)).Credentials).getCallerIdentity();
      assert.equal(Arn, `arn:aws:sts::${OTHER}:assumed-role/deploy/test`);
    });
  });

  for (const transport of ["a socket", "the request handler"]) {
    describe(`through ${transport}`, () => {
      const config = () => ({ ...aws.clientConfig(), ...(transport === "a socket" && { requestHandler: undefined }) });
      const outcomes = () => aws.calls.map(({ outcome }) => outcome);

      it("does the work of a call whose reply it drops", async () => {
        aws.faults.throttle("ecs:*", { times: 1 });
        aws.faults.dropReply("ecs:RunTask", { times: 1 });
        await new ECS(config()).runTask({ taskDefinition: "web" });
        assert.deepEqual(outcomes(), ["ThrottlingException", "dropped", "ok"]);
        assert.equal(aws.commands.tasks().length, 1);
      });

      it("denies a whole call for one resource, and names it", async () => {
        aws.faults.deny("ssm:GetParameters", { resource: "parameter/b" });
        await assert.rejects(
          new SSM(config()).getParameters({ Names: ["/a", "/b"] }),
          /ssm:GetParameters on resource: \S+\/b /,
        );
        assert.equal(aws.callsTo("ssm:*")[0]?.resources.length, 2);
      });

      it("holds time still for a request in flight, and lets it pass for latency", async () => {
        const began = clock.now();
        void clock.sleep(HOUR);
        aws.faults.latency("*", 30);
        aws.faults.serverError("*", { times: 1 });
        await new STS(config()).getCallerIdentity();
        assert.equal(clock.now() - began, 30 + 100 + 30);
      });

      it("leaves a call unanswered until it is aborted", async () => {
        aws.faults.neverAnswer("*");
        const abort = new AbortController();
        void clock.sleep(5000).then(() => abort.abort());
        await assert.rejects(new STS(config()).getCallerIdentity({}, { abortSignal: abort.signal }), {
          name: "AbortError",
        });
        assert.deepEqual(outcomes(), ["unanswered"]);
      });

      it("fails an unknown operation, and again when it stops", async () => {
        await assert.rejects(new SSM(config()).listDocuments(), /ssm:ListDocuments is not implemented/);
        await assert.rejects(aws.stop(), /ssm:ListDocuments/);
      });

      it("forwards other services, with the caller's account as the key", async () => {
        const upstream = createServer(({ headers }, response) => {
          const result = `<StackId>${/Credential=(\w+)/.exec(headers.authorization ?? "")?.[1]}</StackId>`;
          response.end(`<CreateStackResponse><CreateStackResult>${result}</CreateStackResult></CreateStackResponse>`);
        });
        const { url, close } = await onLoopback(upstream);
        aws.forwardTo(url);
        const stack = await new CloudFormation(config()).createStack({ StackName: "s" }).finally(close);
        assert.equal(stack.StackId, aws.account);
        assert.equal(aws.callsTo("cloudformation:CreateStack")[0]?.input.StackName, "s");
      });
    });
  }
});
