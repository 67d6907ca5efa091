// No call is made here: each row only asks which proxy a URL would take.
import assert from "node:assert/strict";
import type { AccountSettings } from "../../../../provider/aws/account/account-settings";
import type { Environment } from "../../../../provider/aws/account/environment";
import { proxiesOf, proxyFor } from "../../../../provider/aws/account/proxy";

describe("the choice of a proxy", () => {
  const BOTH = { HTTP_PROXY: "c", HTTPS_PROXY: "d" };
  const CHOICES: [AccountSettings, Environment, http: string | undefined, https: string | undefined][] = [
    [{}, {}, undefined, undefined],
    [{ httpProxy: "a", httpsProxy: "b" }, BOTH, "a", "b"],
    [{}, { ...BOTH, http_proxy: "e", https_proxy: "f" }, "c", "d"],
    [{}, { http_proxy: "e", https_proxy: "f" }, "e", "f"],
    [{ httpProxy: "a" }, {}, "a", "a"],
    [{ httpProxy: "a" }, BOTH, "a", "d"],
    [{ httpProxy: "a", httpsProxy: "" }, BOTH, "a", undefined],
    [{ httpProxy: "" }, BOTH, undefined, "d"],
    [{ httpsProxy: "b" }, {}, undefined, "b"],
    [{}, { HTTP_PROXY: "c" }, "c", undefined],
    [{}, { ALL_PROXY: "c" }, undefined, undefined],
    [{}, { ...BOTH, no_proxy: "*" }, undefined, undefined],
    [{}, { ...BOTH, NO_PROXY: "other.invalid", no_proxy: "*" }, "c", "d"],
    [{ noProxy: "other.invalid" }, { ...BOTH, NO_PROXY: "*" }, "c", "d"],
  ];
  for (const [settings, env, ...expected] of CHOICES) {
    it(`is ${expected.map((it) => it ?? "none").join(" and ")} with ${JSON.stringify({ ...settings, ...env })}`, () => {
      const proxyOf = (scheme: string) => proxyFor(new URL(`${scheme}://aws.invalid`), proxiesOf(settings, env))?.host;
      assert.deepEqual(["http", "https"].map(proxyOf), expected);
    });
  }

  const EXCEPTIONS: [noProxy: string, direct: string[], proxied: string[]][] = [
    ["", ["localhost", "127.0.0.1", "127.8.9.1:8443", "[::1]"], ["aws.invalid", "192.0.2.1"]],
    ["*", ["aws.invalid", "192.0.2.1"], []],
    ["aws.invalid", ["aws.invalid", "ssm.aws.invalid", "aws.invalid:8443"], ["laws.invalid", "aws.invalid.test"]],
    [".aws.invalid", ["ssm.aws.invalid"], ["aws.invalid"]],
    ["*.aws.invalid", ["a.ssm.aws.invalid"], ["aws.invalid"]],
    ["*aws.invalid", [], ["aws.invalid", "ssm.aws.invalid"]],
    [" one.invalid ,, AWS.invalid,", ["one.invalid", "aws.INVALID"], ["two.invalid"]],
    ["one.invalid aws.invalid", [], ["one.invalid", "aws.invalid"]],
    ["aws.invalid:443", ["aws.invalid"], ["aws.invalid:8443"]],
    [":443", [], ["aws.invalid"]],
    ["192.0.2.1", ["192.0.2.1", "192.0.2.1:8443"], ["192.0.2.10"]],
    ["192.0.2.1:8443", ["192.0.2.1:8443"], ["192.0.2.1"]],
    ["192.0.2.0/25", ["192.0.2.127"], ["192.0.2.128", "[2001:db8::1]", "aws.invalid"]],
    ["192.0.2.0/33,2.1", [], ["192.0.2.1"]],
    ["2001:db8::/64", ["[2001:db8::1]"], ["[2001:db8:1::1]"]],
    ["2001:db8:0::1", ["[2001:db8::1]"], ["[2001:db8::2]"]],
    ["[2001:db8::1]:8443", ["[2001:db8::1]:8443"], ["[2001:db8::1]"]],
  ];
  for (const [bypassList, direct, proxied] of EXCEPTIONS) {
    it(`is none for ${direct.join(", ") || "no host"} with the noProxy "${bypassList}"`, () => {
      const isDirect = (host: string) => !proxyFor(new URL(`https://${host}`), { https: "proxy.invalid", bypassList });
      assert.deepEqual([...direct, ...proxied].filter(isDirect), direct);
    });
  }

  it("is refused for a scheme that Go does not speak, without quoting the URL", () => {
    assert.throws(() => proxyFor(new URL("https://aws.invalid"), { https: "ftp://me:hunter2@proxy.invalid" }), {
      message: /^the proxy must be a URL that starts with http:\/\/(?!.*hunter2).* aws:httpsProxy or HTTPS_PROXY\.$/,
    });
  });
});
