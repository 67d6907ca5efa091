// A user's tests, for Jest and for Vitest with its globals.
/* global afterEach, expect, jest, test, vi */
const pulumi = require("@pulumi/pulumi");
const { ECSRunTask, GuSSMParameter, ParseDict } = require("pulumi-aws-custom-resources");
const { customResourceMocks } = require("pulumi-aws-custom-resources/testing");

const runner = typeof vi === "undefined" ? jest : vi;
const TASK = { cluster: "shop", taskDefinition: "web", command: ["migrate"] };

async function deploy(program, options) {
  const mocks = customResourceMocks({ parameters: { "/images": { web: "1.4.2" }, "/user": "shop" }, ...options });
  await pulumi.runtime.setMocks(mocks.wrap());
  program();
  await mocks.settled();
  return mocks;
}

const get = (key, options) => new ParseDict("images", { names: ["/images"] }, options).get(key);
const release = () => new ECSRunTask("migrate", { ...TASK, oncePer: [get("web")] });

afterEach(() => runner.useRealTimers());

test("matchers take the tasks", async () => {
  const { tasks, calls } = await deploy(release);
  expect(tasks).toEqual({ migrate: { ...TASK, oncePer: ["1.4.2"] } });
  expect(tasks).toStrictEqual({ migrate: { ...TASK, oncePer: ["1.4.2"] } });
  expect(tasks).toMatchObject({ migrate: { oncePer: ["1.4.2"] } });
  expect(tasks).toEqual(expect.objectContaining({ migrate: expect.anything() }));
  expect(tasks).toHaveProperty("migrate.cluster", "shop");
  expect(tasks).not.toHaveProperty("seed");
  expect(calls).toEqual({});
});

test("a matcher that fails shows the difference", async () => {
  const { tasks } = await deploy(release);
  expect(() => expect(tasks).toEqual({ seed: TASK })).toThrow(/seed/);
  expect(() => expect(tasks).toEqual({})).not.toThrow(/the program has no/);
});

test("a snapshot takes the tasks", async () => {
  const { tasks } = await deploy(() => new ECSRunTask("migrate", { cluster: "shop", taskDefinition: "web" }));
  expect(tasks).toMatchInlineSnapshot(`
    {
      "migrate": {
        "cluster": "shop",
        "taskDefinition": "web",
      },
    }
  `);
});

test("a misspelt name is an error", async () => {
  const { tasks } = await deploy(release);
  expect(() => tasks.migrat).toThrow('Did you mean "migrate"?');
});

test("a program settles under fake timers", async () => {
  runner.useFakeTimers();
  const { tasks } = await deploy(() => {
    const user = new GuSSMParameter("user", { parameter: "/user" });
    const seed = new ECSRunTask("seed", { ...TASK, command: [user.value] });
    new ECSRunTask("migrate", { ...TASK, oncePer: [get("web", { dependsOn: [user, seed] })] });
  });
  expect([tasks.seed.command, tasks.migrate.oncePer]).toEqual([["shop"], ["1.4.2"]]);
});

test("a failed task rejects", () =>
  expect(deploy(release, { tasks: { migrate: { exitCode: 1 } } })).rejects.toThrow("exited with code 1"));

test("an absent key rejects", () =>
  expect(deploy(() => new ECSRunTask("migrate", { ...TASK, oncePer: [get("wbe")] }))).rejects.toThrow('has no "wbe"'));

test("an absent key rejects though nothing uses it", () =>
  expect(deploy(() => get("wbe"))).rejects.toThrow('has no "wbe"'));

test("the next program is not harmed", async () => {
  expect((await deploy(release)).tasks.migrate.oncePer).toEqual(["1.4.2"]);
});
