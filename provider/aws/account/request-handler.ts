import { readFile } from "node:fs/promises";
import type { Agent, ClientRequest } from "node:http";
import { createSecureContext, type ConnectionOptions } from "node:tls";
import { NodeHttpHandler } from "@smithy/node-http-handler";
import type * as HttpProxy from "http-proxy-agent";
import type * as HttpsProxy from "https-proxy-agent";
import type * as SocksProxy from "socks-proxy-agent";
import { getOrInsert, lazy } from "../../primitives";
import { TIMEOUTS } from "..";
import { expandPath } from "./environment";
import type { Configuration } from "./profile";
import { proxiesOf, proxyFor } from "./proxy";

const httpProxy = lazy(() => require("http-proxy-agent") as typeof HttpProxy);
const httpsProxy = lazy(() => require("https-proxy-agent") as typeof HttpsProxy);
const socksProxy = lazy(() => require("socks-proxy-agent") as typeof SocksProxy);

const UNTRUSTED_CERTIFICATE_CODES = /^(UNABLE_TO_(VERIFY|GET_ISSUER)|SELF_SIGNED|DEPTH_ZERO_SELF_SIGNED)/;

/** The SDK's `requestHandler` for every call. It uses the provider's proxies and trusts its certificate authorities. */
export async function createRequestHandler(configuration: Configuration): Promise<object> {
  const proxies = proxiesOf(configuration.settings, configuration.env);
  const tls = await loadTlsOptions(configuration);

  const handlers = new Map<string | undefined, NodeHttpHandler>();
  const handle: NodeHttpHandler["handle"] = async (request, options) => {
    const { protocol, hostname, port } = request;
    const proxy = proxyFor(new URL(`${protocol}//${hostname}:${port ?? ""}`), proxies);
    const agents = () => (proxy ? createProxyAgents(proxy, tls) : { httpsAgent: tls });
    const handler = getOrInsert(handlers, proxy?.href, () => new NodeHttpHandler({ ...TIMEOUTS, ...agents() }));

    const reply = await handler.handle(request, options).catch((error: unknown) => {
      throw explainConnectionError(error as NodeJS.ErrnoException, proxy);
    });
    if (proxy && reply.response.statusCode === 407) throw proxyRefusalError(proxy, 407);
    return reply;
  };
  return { handle, updateHttpClientConfig: () => undefined, httpHandlerConfigs: () => ({}) };
}

/** As in the AWS provider, a CA bundle replaces the usual certificate authorities, and does not add to them. */
async function loadTlsOptions({ settings, env, profile }: Configuration): Promise<ConnectionOptions | undefined> {
  if (settings.insecure) return { rejectUnauthorized: false };
  const bundles = {
    "aws:customCaBundle": settings.customCaBundle && expandPath(settings.customCaBundle, env),
    AWS_CA_BUNDLE: env.AWS_CA_BUNDLE,
    ca_bundle: profile.values.ca_bundle,
  };
  const [setting = "", path] = Object.entries(bundles).find(([, it]) => it) ?? [];
  if (!path) return undefined;
  const ca = await readFile(path, "utf8").catch(() => "");
  if (ca.includes("-----BEGIN CERTIFICATE-----")) return { secureContext: createSecureContext({ ca }) };
  throw new Error(`${setting}: ${path} cannot be read, or holds no certificate. Name a file in PEM format.`);
}

function createProxyAgents(proxy: URL, tls?: ConnectionOptions): { httpAgent: Agent; httpsAgent: Agent } {
  const options = { keepAlive: true, maxSockets: 50, ...tls } as object;
  // The constructor's options apply to the connection to the proxy. These apply to the connection inside the tunnel.
  const withTlsOptions = (agent: Agent & { options: object }) =>
    Object.assign(agent, { options: { ...agent.options, ...tls } });

  if (proxy.protocol.startsWith("socks")) {
    // Go lets the proxy resolve the hostname, with both socks5 and socks5h.
    const agent = () =>
      withTlsOptions(new socksProxy.SocksProxyAgent(proxy.href.replace(/^socks5:/, "socks5h:"), options));
    return { httpAgent: agent(), httpsAgent: agent() };
  }
  const tunnel = new httpsProxy.HttpsProxyAgent(proxy, options);
  // Otherwise the agent would return the proxy's refusal as if AWS had sent it.
  tunnel.on("proxyConnect", ({ statusCode }: { statusCode: number }, request: ClientRequest) => {
    if (statusCode !== 200) request.emit("error", proxyRefusalError(proxy, statusCode));
  });
  return { httpAgent: new httpProxy.HttpProxyAgent(proxy, options), httpsAgent: withTlsOptions(tunnel) };
}

function proxyRefusalError({ host }: URL, status: number): Error {
  const fix =
    status === 407
      ? "Check the user and the password in its URL"
      : "Allow AWS's endpoints in the proxy, or set aws:noProxy";
  const error = new Error(`the proxy ${host} answered with status ${status}. ${fix}.`);
  // The SDK tries again after an error of this name.
  return Object.assign(error, { name: status >= 500 ? "TimeoutError" : "ProxyError", $unsent: true });
}

function explainConnectionError(error: NodeJS.ErrnoException, proxy?: URL): Error {
  if (UNTRUSTED_CERTIFICATE_CODES.test(error.code ?? "")) {
    error.message = `the certificate is not trusted (${error.code ?? ""}). Add its certificate authority to aws:customCaBundle or AWS_CA_BUNDLE.`;
  } else if (proxy && error.name !== "AbortError" && !error.message.startsWith("the proxy")) {
    error.message = `${error.message.replace(/\.$/, "")}, by way of the proxy ${proxy.host}`;
  }
  return error;
}
