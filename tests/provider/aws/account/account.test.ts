import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { AssumeRoleCommand, STSClient } from "@aws-sdk/client-sts";
import { openAccount } from "../../../../provider/aws/account/account";
import { parseSettings, type AccountSettings } from "../../../../provider/aws/account/account-settings";
import { endpointSettingsOf } from "../../../../provider/aws/account/endpoints";
import { loadProfile } from "../../../../provider/aws/account/profile";
import { readsIn } from "../../resources/parameter-store/reads";
import { LocalAws, VirtualClock } from "../../../support/local-aws";
import { writeProjectFile } from "../../../support/project-folder";
import { scratchFolder, type ScratchFolder } from "../../../support/scratch-folder";
import { SET_UPS } from "./signers/set-ups";

const [HOME, ONE, TWO] = ["000000000000", "111111111111", "222222222222"];
const roleIn = (account: string) => `arn:aws:iam::${account}:role/deploy`;
const keysOf = (account: string) => `aws_access_key_id = ${account}\naws_secret_access_key = secret\n`;
const NO_ENV_KEYS = { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "" };

describe("the account", () => {
  const original = { ...process.env };
  let aws: LocalAws;
  let folder: ScratchFolder;
  let files = 0;

  beforeEach(async () => {
    aws = await LocalAws.start({ clock: new VirtualClock() });
    folder = scratchFolder("account");
    Object.assign(process.env, aws.environment);
    for (const account of [HOME, ONE, TWO]) aws.in({ account }).ssm.put("/who", account);
    aws.sts.addRole("deploy", { account: ONE, trusts: [HOME], webIdentityToken: "id-token" });
    aws.sts.addRole("deploy", { account: TWO, trusts: [roleIn(ONE)], externalId: "shop" });
  });

  afterEach(async () => {
    for (const name of Object.keys(process.env)) if (!(name in original)) delete process.env[name];
    Object.assign(process.env, original);
    folder.remove();
    await aws.stop();
  });

  function file(text: string): string {
    const path = join(folder.path, String(files++));
    writeFileSync(path, text);
    return path;
  }

  /** Reads the parameter that holds its own account's id. */
  async function who(settings: object, env: NodeJS.ProcessEnv = {}, region = ""): Promise<string> {
    Object.assign(process.env, env);
    const account = { accessKey: undefined, secretKey: undefined, ...settings };
    const { parameter } = readsIn({ clock: aws.clock, requestHandler: aws.requestHandler, account, region });
    await parameter.up({ parameter: "/who" });
    return parameter.data.value;
  }

  const profiles = () => ({ AWS_SHARED_CREDENTIALS_FILE: file(`[default]\n${keysOf(TWO)}[one]\n${keysOf(ONE)}`) });
  const webIdentity = () => ({ AWS_ROLE_ARN: roleIn(ONE), AWS_WEB_IDENTITY_TOKEN_FILE: file("id-token\n") });
  const chain = [{ roleArn: roleIn(ONE) }, { roleArn: roleIn(TWO), externalId: "shop" }];

  const CHOICES: [string, string, () => Promise<string>][] = [
    ["the environment's keys", HOME, () => who({}, profiles())],
    ["the environment's keys, before AWS_PROFILE", HOME, () => who({}, { ...profiles(), AWS_PROFILE: "one" })],
    [
      "the environment's keys by their old names",
      ONE,
      () => who({}, { ...NO_ENV_KEYS, AWS_ACCESS_KEY: ONE, AWS_SECRET_KEY: "x" }),
    ],
    [
      "the provider's keys, before its profile",
      TWO,
      () => who({ accessKey: TWO, secretKey: "x", profile: "one" }, profiles()),
    ],
    ["the provider's profile, before the environment's keys", ONE, () => who({ profile: "one" }, profiles())],
    ["AWS_PROFILE", ONE, () => who({}, { ...profiles(), ...NO_ENV_KEYS, AWS_PROFILE: "one" })],
    ["AWS_DEFAULT_PROFILE", ONE, () => who({}, { ...profiles(), ...NO_ENV_KEYS, AWS_DEFAULT_PROFILE: "one" })],
    ["the default profile", TWO, () => who({}, { ...profiles(), ...NO_ENV_KEYS })],
    [
      "the environment's web identity, before the default profile",
      ONE,
      () => who({}, { ...profiles(), ...NO_ENV_KEYS, ...webIdentity() }),
    ],
    [
      "the one of several shared files that has the profile",
      ONE,
      () => who({ profile: "p", sharedCredentialsFiles: [file(`[q]\n${keysOf(TWO)}`), file(`[p]\n${keysOf(ONE)}`)] }),
    ],
    [
      "a profile's role",
      ONE,
      () =>
        who({
          profile: "p",
          sharedConfigFiles: [
            file(`[profile p]\nrole_arn = ${roleIn(ONE)}\nsource_profile = q\n[profile q]\n${keysOf(HOME)}`),
          ],
        }),
    ],
    ["a chain of roles", TWO, () => who({ assumeRoles: chain })],
    ["a chain of roles in JSON text", TWO, () => who({ assumeRoles: JSON.stringify(chain) })],
    [
      "settings that Python has written in snake case",
      TWO,
      () =>
        who({
          assumeRoleWithWebIdentity: JSON.stringify({ role_arn: roleIn(ONE), web_identity_token: "id-token" }),
          assumeRoles: JSON.stringify([{ role_arn: roleIn(TWO), external_id: "shop", session_name: null }]),
        }),
    ],
    [
      "the variables that envVarMappings names, where they are set",
      ONE,
      () =>
        who({ envVarMappings: { PROD_KEY: "AWS_ACCESS_KEY_ID", UNSET: "AWS_SECRET_ACCESS_KEY" } }, { PROD_KEY: ONE }),
    ],
    [
      "the keys, where the only role has no ARN",
      HOME,
      () => who({ assumeRoles: '[{"roleArn":"","sessionName":"ci"}]' }),
    ],
    ["the older assumeRole", ONE, () => who({ assumeRole: chain[0], assumeRoles: [] })],
    [
      "a web identity",
      ONE,
      () => who({ assumeRoleWithWebIdentity: { roleArn: roleIn(ONE), webIdentityToken: "id-token" } }),
    ],
    [
      "a role after a web identity",
      TWO,
      () => who({ assumeRoleWithWebIdentity: {}, assumeRoles: chain.slice(1) }, webIdentity()),
    ],
    [
      "an allowed id that YAML has made a number",
      HOME,
      () => who({ allowedAccountIds: [0], forbiddenAccountIds: [ONE] }),
    ],
  ];
  for (const [source, account, read] of CHOICES) {
    it(`is that of ${source}`, async () => assert.equal(await read(), account));
  }

  it("assumes a role once, with the session's settings", async () => {
    const role = { roleArn: roleIn(ONE), sessionName: "ci", duration: "1h30m", sourceIdentity: "me" };
    await who({ assumeRoles: [role], allowedAccountIds: [ONE] });
    const sent = aws
      .callsTo("sts:AssumeRole")
      .map(({ input }) => [input.RoleSessionName, Number(input.DurationSeconds), input.SourceIdentity]);
    assert.deepEqual(sent, [["ci", 5400, "me"]]);
  });

  it("keeps a session's tag that is empty, and takes a number in YAML for text", () => {
    const assumeRoles = JSON.stringify([{ roleArn: roleIn(ONE), externalId: 1234, policy: "", tags: { note: "" } }]);
    const [role] = parseSettings(JSON.stringify({ assumeRoles })).assumeRoles!;
    assert.deepEqual([role!.tags, role!.externalId, role!.policy], [{ note: "" }, "1234", undefined]);
  });

  it("takes the region from the provider, else the environment, else the profile", async () => {
    for (const region of ["us-east-1", "us-east-2", "us-west-1"]) aws.in({ region }).ssm.put("/who", region);
    const env = {
      AWS_REGION: "",
      AWS_DEFAULT_REGION: "us-east-2",
      AWS_CONFIG_FILE: file("[default]\nregion = us-west-1"),
    };
    assert.equal(await who({}, env, "us-east-1"), "us-east-1");
    assert.equal(await who({}), "us-east-2");
    assert.equal(await who({}, { AWS_DEFAULT_REGION: "" }), "us-west-1");
  });

  it("takes the endpoint from the provider, else the environment, else the provider's own profile", async () => {
    process.env.AWS_ENDPOINT_URL_SSM = `${aws.url}/variable`;
    process.env.AWS_CONFIG_FILE = file(
      `[default]\nendpoint_url = ${aws.url}/default\n[profile p]\nendpoint_url = ${aws.url}/profile\n` +
        `[profile q]\nservices = s\n[services s]\nssm =\n  endpoint_url = ${aws.url}/services\n`,
    );
    const chosen = async (settings: AccountSettings, env = process.env) =>
      endpointSettingsOf("SSM", { settings, env, profile: await loadProfile(settings, process.env) }).endpoint?.replace(
        `${aws.url}/`,
        "",
      );
    assert.equal(await chosen({ profile: "p", endpoints: [{ ecs: aws.url }, { ssm: `${aws.url}/own` }] }), "own");
    assert.equal(await chosen({ profile: "p" }), "variable");
    assert.equal(await chosen({ profile: "p" }, {}), "profile");
    assert.equal(await chosen({ profile: "q" }, {}), "services");
  });

  it("has the provider's default tags, over those of the environment", async () => {
    Object.assign(process.env, { TF_AWS_DEFAULT_TAGS_team: "other", TF_AWS_DEFAULT_TAGS_Stage: "prod" });
    const defaultTags = JSON.stringify({ tags: { team: "shop", cost_centre: 42, note: "" } });
    const { clients } = await openAccount({ settings: JSON.stringify({ defaultTags }) }, aws);
    assert.deepEqual(clients.defaultTags, { team: "shop", Stage: "prod", cost_centre: "42", note: "" });
  });

  it("asks the sign-on portal in the portal's own region", async () => {
    const hosts: string[] = [];
    const handle = async ({ hostname }: { hostname: string }) => {
      hosts.push(hostname);
      throw new Error("No call is sent.");
    };
    const { config, files } = SET_UPS["sign-on with a session"]!;
    for (const [path, text] of Object.entries(files!)) writeProjectFile(folder.path, path, text);
    Object.assign(process.env, { HOME: folder.path, AWS_ENDPOINT_URL: "" });
    const settings = JSON.stringify({ profile: "p", stsRegion: "us-west-1", sharedConfigFiles: [file(config!)] });
    const account = await openAccount({ settings }, { clock: aws.clock, requestHandler: { handle } });
    await assert.rejects(account.target(), /No call is sent/);
    assert.deepEqual(hosts, ["portal.sso.us-east-2.amazonaws.com"]);
  });

  it("sends every call to STS to stsRegion, as that for an assumedRoleArn, unless the call names a region", async () => {
    const handle = ({ hostname }: { hostname: string }) => Promise.reject(new Error(`Not sent to ${hostname}`));
    process.env.AWS_ENDPOINT_URL = "";
    const settings = JSON.stringify({ stsRegion: "us-west-1" });
    const account = await openAccount({ settings }, { clock: aws.clock, requestHandler: { handle } });
    const assume = (overrides = {}) =>
      account.clients
        .client(STSClient, overrides)
        .send(new AssumeRoleCommand({ RoleArn: roleIn(ONE), RoleSessionName: "test" }));
    await assert.rejects(account.target(), /sts\.us-west-1\./);
    await assert.rejects(assume(), /sts\.us-west-1\./);
    await assert.rejects(assume({ region: "us-east-2" }), /sts\.us-east-2\./);
  });

  const REFUSALS: [RegExp, () => Promise<string>][] = [
    [
      /^The credentials are for the account 0{12}, which is not in aws:allowedAccountIds\./,
      () => who({ allowedAccountIds: [ONE] }),
    ],
    [
      /^The credentials are for the account 2{12}, which is in aws:forbiddenAccountIds\./,
      () => who({ assumeRoles: chain, forbiddenAccountIds: [TWO] }),
    ],
    [
      /^aws:forbiddenAccountIds\.0: must be an account's id of 12 digits\.$/,
      () => who({ forbiddenAccountIds: ["0000-0000-0000"] }),
    ],
    [/^aws:allowedAccountIds: must be a list\.$/, () => who({ allowedAccountIds: ONE })],
    [/^The AWS profile "nope" does not exist\. Create it, or correct aws:profile\.$/, () => who({ profile: "nope" })],
    [/^aws:accessKey and aws:secretKey: set both or neither\.$/, () => who({ accessKey: ONE })],
    [
      /^aws:assumeRoles\.0\.rolearn: is not an argument\. Did you mean "roleArn"\?$/,
      () => who({ assumeRoles: [{ rolearn: "x" }] }),
    ],
    [/^aws:assumeRoles: each role needs a roleArn\.$/, () => who({ assumeRoles: [chain[0], {}] })],
    [
      /^aws:assumeRole: cannot be combined with aws:assumeRoles/,
      () => who({ assumeRole: chain[0], assumeRoles: chain }),
    ],
    [
      /^aws:assumeRoleWithWebIdentity: needs a roleArn/,
      () => who({ assumeRoleWithWebIdentity: { webIdentityToken: "x" } }),
    ],
    [
      /^The AWS provider uses the account 1{12}, but its args select the account 0{12}\./,
      () => who({ providerAccountId: ONE }),
    ],
    [/^aws:defaultTags\.team: is not an argument/, () => who({ defaultTags: { team: "shop" } })],
    [
      /^aws:endpoints: the endpoint for SSM must be a URL/,
      () => who({ endpoints: [{ ssm: aws.url.replace("http://", "") }] }),
    ],
    [/^No AWS region is set\./, () => who({}, { AWS_REGION: "" })],
    [/^region: must be a name such as "eu-west-1"\./, () => who({}, {}, "eu-west-1a")],
    [/^Cannot read \/who: found no usable AWS credentials .* Log in, or set aws:profile/, () => who({}, NO_ENV_KEYS)],
    [
      /^Cannot read \/who: cannot assume \S+2{12}\S+: .* Check the role's ARN and its trust policy\.$/,
      () => who({ assumeRoles: [chain[1], chain[0]] }),
    ],
  ];
  for (const [message, read] of REFUSALS) {
    it(`is refused before anything is read: ${message.source.replace(/[\\^$]/g, "")}`, async () => {
      await assert.rejects(read(), { message });
      assert.deepEqual(aws.callsTo("ssm:*"), []);
    });
  }

  it("is never another one when the profile's credentials fail", async () => {
    const env = { ...webIdentity(), AWS_CONFIG_FILE: file("[profile p]\ncredential_process = exit 1") };
    await assert.rejects(
      who({ profile: "p" }, env),
      /found no usable AWS credentials \(the profile "p": Command failed: exit 1/,
    );
    assert.deepEqual(aws.calls, []);
  });

  it("says so when the credentials have expired, with or without a role", async () => {
    aws.sts.expireKey("test");
    await assert.rejects(who({}), {
      message: "Cannot read /who: the AWS credentials have expired. Renew them, and try again.",
    });
    await assert.rejects(who({ assumeRoles: chain }), {
      message: `Cannot read /who: cannot assume ${roleIn(ONE)}: the AWS credentials have expired. Renew them, and try again.`,
    });
  });
});
