import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { runDict } from "../../../../sdk/cli/dict";
import { asProviderVariables } from "../../../../provider/aws/account/aws-cli";
import { proxiesOf, proxyFor } from "../../../../provider/aws/account/proxy";
import { systemClock } from "../../../../provider/primitives/clock";
import { LocalAws } from "../../../support/local-aws";
import { makeCertificate, Network } from "../../../provider/aws/account/network";
import { scratchFolder, type ScratchFolder } from "../../../support/scratch-folder";
import { APP } from "./pipelines";

const [SHELL, PROFILE, ROLE] = ["000000000000", "111111111111", "222222222222"];
const NO_KEYS = { AWS_ACCESS_KEY_ID: "", AWS_SECRET_ACCESS_KEY: "" };

describe("the account of dict", () => {
  let aws: LocalAws;
  let home: ScratchFolder;

  before(async () => {
    aws = await LocalAws.start();
    home = scratchFolder("dict-account");
    for (const account of [SHELL, PROFILE, ROLE]) {
      for (const region of ["eu-west-1", "us-east-1", "ap-south-1"]) {
        aws.in({ account, region }).ssm.put(APP, JSON.stringify({ place: `${account} ${region}` }));
      }
    }
    aws.sts.addKey("ci", { account: PROFILE });
    aws.sts.addRole("deploy", { account: ROLE, trusts: [PROFILE] });
    const profiles = [
      "[profile ci]\nregion = ap-south-1\naws_access_key_id = ci\naws_secret_access_key = test",
      `[profile deploy]\nrole_arn = arn:aws:iam::${ROLE}:role/deploy\nsource_profile = ci`,
    ];
    writeFileSync(join(home.path, "config"), profiles.join("\n"));
  });
  after(() => {
    home.remove();
    return aws.stop();
  });

  /** The account and the region that the command reads in, or its error. */
  async function place(variables: NodeJS.ProcessEnv, ...options: string[]): Promise<string> {
    let output = "";
    const print = (text: string) => (output += text);
    const env = { ...aws.environment, HOME: home.path, AWS_CONFIG_FILE: "~/config", ...variables };
    const shell = { clock: systemClock, env, isTerminal: false, stdout: print, stderr: print };
    await runDict(["get", APP, "place", ...options], shell);
    return output.trim();
  }

  it("has the region of --region, AWS_REGION, AWS_DEFAULT_REGION or the profile, in that order", async () => {
    const env = { AWS_DEFAULT_REGION: "us-east-1", AWS_PROFILE: "ci" };
    assert.equal(await place(env, "--region", "ap-south-1"), `${SHELL} ap-south-1`);
    assert.equal(await place(env), `${SHELL} eu-west-1`);
    assert.equal(await place({ ...env, AWS_REGION: "" }), `${SHELL} us-east-1`);
    assert.equal(await place({ AWS_PROFILE: "ci", AWS_REGION: "" }), `${SHELL} ap-south-1`);
  });

  it("is that of --profile, of the keys in the environment, or of AWS_PROFILE, in that order", async () => {
    assert.equal(await place({}, "--profile", "ci"), `${PROFILE} eu-west-1`);
    assert.equal(await place({ AWS_PROFILE: "deploy" }), `${SHELL} eu-west-1`);
    assert.equal(await place({ AWS_PROFILE: "ci", ...NO_KEYS }), `${PROFILE} eu-west-1`);
  });

  it("is that of a profile's role before that of a web identity in the environment", async () => {
    const identity = {
      AWS_ROLE_ARN: `arn:aws:iam::${SHELL}:role/runner`,
      AWS_WEB_IDENTITY_TOKEN_FILE: join(home.path, "gone"),
    };
    assert.equal(await place({ AWS_PROFILE: "deploy", ...identity, ...NO_KEYS }), `${ROLE} eu-west-1`);
    assert.match(await place({ AWS_PROFILE: "ci", ...identity, ...NO_KEYS }), /^Cannot assume \S+runner/);
  });

  it("is refused in the words of the AWS CLI, and never of Pulumi", async () => {
    const refusals: [NodeJS.ProcessEnv, string[], RegExp][] = [
      [{ AWS_REGION: "" }, [], /^No AWS region is set. Give --region/],
      [{}, ["--region", "Ireland"], /Correct --region or AWS_REGION/],
      [{}, ["--profile", "gone"], /"gone" does not exist. Create it, or correct --profile/],
      [{ AWS_DEFAULT_PROFILE: "gone" }, [], /correct AWS_DEFAULT_PROFILE/],
      [{ AWS_SECRET_ACCESS_KEY: "", AWS_PROFILE: "ci" }, [], /is set without AWS_SECRET_ACCESS_KEY/],
      [NO_KEYS, [], /^Found no usable AWS credentials .* set --profile or AWS_PROFILE/],
      [{ HTTPS_PROXY: "ftp://proxy.invalid", AWS_ENDPOINT_URL: "https://aws.invalid" }, [], /Correct HTTPS_PROXY/],
    ];
    for (const [env, options, message] of refusals) assert.match(await place(env, ...options), message);
  });

  it("is reached through the proxy, with AWS_CA_BUNDLE and the variable in lower case first", async () => {
    const certificate = await makeCertificate(home.path, "company");
    const network = new Network(certificate);
    try {
      await network.addHost("aws.invalid", aws.url);
      const proxies = { https_proxy: await network.startProxy(), HTTPS_PROXY: "ftp://proxy.invalid" };
      const env = { ...proxies, AWS_ENDPOINT_URL: "https://aws.invalid", AWS_CA_BUNDLE: certificate.path };
      assert.equal(await place(env), `${SHELL} eu-west-1`);
      assert.match(await place({ ...env, AWS_CA_BUNDLE: "" }), /Add its certificate authority to AWS_CA_BUNDLE/);
      assert.equal(network.asked[0], "CONNECT aws.invalid:443");
    } finally {
      await network.stop();
    }
  });

  it("takes no proxy for a host in no_proxy, or where the variable in lower case is empty", () => {
    const proxyWith = (env: NodeJS.ProcessEnv) => {
      const variables = asProviderVariables({ HTTPS_PROXY: "proxy.invalid", NO_PROXY: "other", ...env });
      return proxyFor(new URL("https://aws.invalid"), proxiesOf({}, variables))?.host;
    };
    const hosts = [{}, { no_proxy: "other, .aws.invalid" }, { https_proxy: "" }].map(proxyWith);
    assert.deepEqual(hosts, ["proxy.invalid", undefined, undefined]);
  });
});
