import assert from "node:assert/strict";
import { Agent } from "node:https";
import { mock } from "node:test";
import { connect, type ConnectionOptions } from "node:tls";
import { inspect } from "node:util";
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import { openAccount } from "../../../../provider/aws/account/account";
import { messageOf } from "../../../../provider/aws/errors";
import { systemClock } from "../../../../provider/primitives/clock";
import { LocalAws } from "../../../support/local-aws";
import { startSignIn } from "../../../support/local-aws/sts/sign-in";
import { freePort, type LoopbackServer } from "../../../support/loopback";
import { writeProjectFile } from "../../../support/project-folder";
import { scratchFolder, type ScratchFolder } from "../../../support/scratch-folder";
import { makeCertificate, Network, type Certificate } from "./network";
import { SET_UPS } from "./signers/set-ups";

const [SHELL, ONE] = ["000000000000", "111111111111"];
const TUNNEL = "CONNECT aws.invalid:443";
const PLAIN = { AWS_ENDPOINT_URL: "http://aws.invalid" };
/** Retries do not wait. */
const clock = { ...systemClock, sleep: () => Promise.resolve() };

describe("the route to AWS", () => {
  const original = { ...process.env };
  let folder: ScratchFolder;
  let certificate: Certificate;
  let another: Certificate;
  let aws: LocalAws;
  let signIn: LoopbackServer;
  let network: Network;
  let proxy: string;

  before(async () => {
    folder = scratchFolder("route");
    certificate = await makeCertificate(folder.path, "company");
    another = await makeCertificate(folder.path, "another");
  });
  after(() => folder.remove());

  beforeEach(async () => {
    aws = await LocalAws.start();
    signIn = await startSignIn(aws.sts);
    network = new Network(certificate);
    await network.addHost("aws.invalid", aws.url);
    await network.addHost("sign-in.invalid", signIn.url);
    proxy = await network.startProxy();
    Object.assign(process.env, aws.environment, { AWS_ENDPOINT_URL: "https://aws.invalid", HOME: folder.path });
  });

  afterEach(async () => {
    mock.restoreAll();
    for (const name of Object.keys(process.env)) if (!(name in original)) delete process.env[name];
    Object.assign(process.env, original);
    await network.stop();
    await Promise.all([aws.stop(), signIn.close()]);
  });

  /** Asks STS for the account. A failure has the message that a user would see. */
  async function call(settings: object, env: NodeJS.ProcessEnv = {}): Promise<string> {
    Object.assign(process.env, env);
    try {
      return (await (await openAccount({ settings: JSON.stringify(settings) }, { clock })).target()).account;
    } catch (cause) {
      throw new Error(messageOf(cause), { cause });
    }
  }

  const trusted = () => ({ customCaBundle: certificate.path });
  const proxied = () => ({ ...trusted(), httpsProxy: proxy });
  const withLogin = (login: string) => proxy.replace("//", `//${login}@`);
  function configFile(text: string): string {
    writeProjectFile(folder.path, "config", text);
    return `${folder.path}/config`;
  }

  describe("through a proxy", () => {
    const ROUTES: [string, string, () => Promise<string>][] = [
      ["httpsProxy", TUNNEL, () => call(proxied())],
      ["HTTPS_PROXY", TUNNEL, () => call(trusted(), { HTTPS_PROXY: proxy })],
      ["https_proxy, with no scheme", TUNNEL, () => call(trusted(), { https_proxy: new URL(proxy).host })],
      ["httpProxy, for HTTPS too", TUNNEL, () => call({ ...trusted(), httpProxy: proxy })],
      ["httpProxy", "POST aws.invalid:80", () => call({ httpProxy: proxy }, PLAIN)],
      ["HTTP_PROXY", "POST aws.invalid:80", () => call({}, { ...PLAIN, HTTP_PROXY: proxy })],
      [
        "a variable that envVarMappings names",
        TUNNEL,
        () => call({ ...trusted(), envVarMappings: { OUR_PROXY: "HTTPS_PROXY" } }, { OUR_PROXY: proxy }),
      ],
      ["a proxy that has TLS", TUNNEL, async () => call({ ...trusted(), httpsProxy: await network.withTls(proxy) })],
      [
        "a SOCKS proxy, which looks up the name",
        "SOCKS aws.invalid:443",
        async () => call({ ...trusted(), httpsProxy: await network.startSocksProxy() }),
      ],
    ];
    for (const [setting, asked, send] of ROUTES) {
      it(`follows ${setting}`, async () => {
        assert.equal(await send(), SHELL);
        assert.deepEqual(network.asked, [asked]);
      });
    }

    const DIRECT: [string, () => Promise<string>][] = [
      ["noProxy", () => call({ ...proxied(), noProxy: "other.invalid, aws.invalid" })],
      ["NO_PROXY", () => call(proxied(), { NO_PROXY: ".invalid" })],
      ["an empty httpsProxy", () => call({ ...trusted(), httpsProxy: "" }, { HTTPS_PROXY: proxy })],
    ];
    for (const [setting, send] of DIRECT) {
      it(`goes round it with ${setting}`, async () => {
        const port = network.ports.get("aws.invalid:443");
        const direct = mock.method(Agent.prototype, "createConnection", (options: ConnectionOptions) =>
          connect({ ...options, host: "127.0.0.1", port }),
        );
        assert.equal(await send(), SHELL);
        assert.deepEqual([direct.mock.callCount(), network.asked], [1, []]);
      });
    }

    for (const [protocol, env] of Object.entries({ HTTPS: {}, HTTP: PLAIN })) {
      it(`logs in to it for ${protocol}`, async () => {
        network.login = "me:p@ss";
        assert.equal(await call({ ...trusted(), httpProxy: withLogin("me:p%40ss") }, env), SHELL);
      });

      it(`names a refused login for ${protocol}, without the password, and does not try again`, async () => {
        network.login = "me:right";
        await assert.rejects(call({ ...trusted(), httpProxy: withLogin("me:hunter2") }, env), (error: Error) => {
          assert.match(error.message, /the proxy 127\.0\.0\.1:\d+ answered with status 407\. Check the user and the/);
          assert.doesNotMatch(inspect(error, { depth: 9 }), new RegExp(`hunter2|${btoa("me:hunter2")}`));
          return true;
        });
        assert.deepEqual([network.asked.length, aws.calls], [1, []]);
      });
    }

    it("refuses a password that is not percent-encoded, without quoting it", async () => {
      for (const password of ["hunter2%", "hunter2/x", "2#hunter2", "2/hunter2"]) {
        await assert.rejects(call({ ...trusted(), httpsProxy: withLogin(`127.0.0.1:${password}`) }), (error: Error) => {
          assert.match(error.message, /percent-encoded.* aws:httpsProxy or HTTPS_PROXY/);
          return !error.message.includes("hunter2");
        });
      }
    });

    it("does not take its 403 for a denial by AWS", async () => {
      network.refusals.push(403);
      await assert.rejects(
        call(proxied()),
        /the proxy \S+ answered with status 403\. Allow AWS's endpoints in the proxy, or set aws:no/,
      );
    });

    it("tries again after its 503", async () => {
      network.refusals.push(503, 503);
      assert.equal(await call(proxied()), SHELL);
      assert.deepEqual(network.asked, [TUNNEL, TUNNEL, TUNNEL]);
    });

    it("names it when it stays silent", async () => {
      const settings = JSON.stringify({ httpsProxy: await network.startSilentProxy() });
      const { clients } = await openAccount({ settings }, { clock });
      const sent = clients
        .client(STSClient, { retryStrategy: undefined, maxAttempts: 1 })
        .send(new GetCallerIdentityCommand());
      assert.match(await sent.then(String, messageOf), /got no answer .*by way of the proxy 127\.0\.0\.1/);
    });

    it("names it when it is down, without the password", async () => {
      const host = `127.0.0.1:${await freePort()}`;
      await assert.rejects(call({ httpsProxy: `http://me:hunter2@${host}` }), (error: Error) => {
        assert.match(error.message, new RegExp(`got no answer .*by way of the proxy ${host}`));
        return !error.message.includes("hunter2");
      });
    });
  });

  describe("for credentials", () => {
    const role = () => aws.sts.addRole("deploy", { account: ONE, trusts: [SHELL], webIdentityToken: "id-token" });
    const actions = () => aws.calls.map(({ action }) => action);

    it("is the same for a role", async () => {
      assert.equal(await call({ ...proxied(), assumeRoles: [{ roleArn: role() }] }), ONE);
      assert.deepEqual(actions(), ["sts:AssumeRole", "sts:GetCallerIdentity"]);
    });

    it("is the same for a web identity", async () => {
      const assumeRoleWithWebIdentity = { roleArn: role(), webIdentityToken: "id-token" };
      assert.equal(await call({ ...proxied(), assumeRoleWithWebIdentity }), ONE);
      assert.deepEqual(actions(), ["sts:AssumeRoleWithWebIdentity", "sts:GetCallerIdentity"]);
    });

    it("is the same for a sign-on and its renewal", async () => {
      const { config, files } = SET_UPS["sign-on that can be renewed"]!;
      for (const [path, text] of Object.entries(files!)) writeProjectFile(folder.path, path, text);
      const endpoints = [{ sso: "https://sign-in.invalid", ssooidc: "https://sign-in.invalid" }];
      await call({ ...proxied(), endpoints, profile: "p", sharedConfigFiles: [configFile(config!)] });
      assert.match(aws.calls[0]!.principal, /sso-admin$/);
      assert.deepEqual([...new Set(network.asked)], ["CONNECT sign-in.invalid:443", TUNNEL]);
    });
  });

  const WAYS: Record<string, () => Promise<object>> = {
    "with no proxy": async () => ({ endpoints: [{ sts: await network.withTls(aws.url) }] }),
    "inside a tunnel": async () => ({ httpsProxy: proxy }),
    "behind a SOCKS proxy": async () => ({ httpsProxy: await network.startSocksProxy() }),
  };
  for (const [way, start] of Object.entries(WAYS)) {
    describe(`a company's certificate, ${way}`, () => {
      const callBy = async (settings: object, env?: NodeJS.ProcessEnv) =>
        call({ ...(await start()), ...settings }, env);
      const inProfile = ({ path }: Certificate) => ({ AWS_CONFIG_FILE: configFile(`[default]\nca_bundle = ${path}`) });

      it("is trusted by customCaBundle, else AWS_CA_BUNDLE, else ca_bundle", async () => {
        assert.equal(await callBy({}, inProfile(certificate)), SHELL);
        assert.equal(await callBy({}, { ...inProfile(another), AWS_CA_BUNDLE: certificate.path }), SHELL);
        assert.equal(await callBy({ customCaBundle: "~/company.pem" }, { AWS_CA_BUNDLE: another.path }), SHELL);
      });

      it("is not checked with insecure", async () => assert.equal(await callBy({ insecure: "true" }), SHELL));

      it("is refused otherwise, with the fix", async () => {
        for (const settings of [{}, { insecure: "false" }, { customCaBundle: another.path }]) {
          await assert.rejects(
            callBy(settings),
            /certificate is not trusted .* Add its certificate authority to aws:customCaBundle/,
          );
        }
        assert.deepEqual(aws.calls, []);
      });
    });
  }

  it("refuses a bundle that is missing or holds no certificate, by its setting", async () => {
    await assert.rejects(
      call({ httpsProxy: proxy, customCaBundle: "~/missing" }),
      /: aws:customCaBundle: \S+ cannot be/,
    );
    await assert.rejects(call({ httpsProxy: proxy }, { AWS_CA_BUNDLE: configFile("") }), /: AWS_CA_BUNDLE: \S+ cannot/);
    assert.deepEqual(network.asked, []);
  });
});
