// Chooses the proxy for a call, by the rules of Go's `httpproxy`, which the AWS provider uses.
import { BlockList, isIP } from "node:net";
import type { AccountSettings } from "./account-settings";
import type { Environment } from "./environment";

export interface Proxies {
  http?: string;
  https?: string;
  /** The hostnames and addresses that are called without a proxy, separated by commas. */
  bypassList?: string;
}

/** A setting that is empty switches off the environment's proxy. */
export function proxiesOf({ httpProxy, httpsProxy, noProxy }: AccountSettings, env: Environment): Proxies {
  return {
    http: httpProxy ?? env.HTTP_PROXY ?? env.http_proxy,
    https: httpsProxy ?? env.HTTPS_PROXY ?? env.https_proxy ?? httpProxy,
    bypassList: noProxy ?? env.NO_PROXY ?? env.no_proxy,
  };
}

/** The proxy for a URL, or undefined if the call goes directly. */
export function proxyFor(target: URL, { http, https, bypassList = "" }: Proxies): URL | undefined {
  const isSecure = target.protocol === "https:";
  const proxy = isSecure ? https : http;
  const hostname = target.hostname.replace(/^\[|\]$/g, "");
  const port = target.port || (isSecure ? "443" : "80");
  const entries = ["127.0.0.0/8", "::1", ...bypassList.toLowerCase().split(",")];
  if (!proxy || hostname === "localhost" || entries.some((entry) => matchesNoProxyEntry(entry.trim(), hostname, port)))
    return undefined;

  const url = proxy.includes("://") ? proxy : `http://${proxy}`;
  if (isProxyUrl(url)) return new URL(url);
  // The message does not quote the URL, which may hold a password.
  const names = isSecure ? "aws:httpsProxy or HTTPS_PROXY" : "aws:httpProxy or HTTP_PROXY";
  throw new Error(
    `the proxy must be a URL that starts with http://, https:// or socks5://, with any password percent-encoded. Correct ${names}.`,
  );
}

/**
 * Also refuses a password with an unescaped `/`, `?` or `#`, since the user's name would then be read as the hostname.
 */
function isProxyUrl(text: string): boolean {
  try {
    const { protocol, username, password, pathname, search, hash } = new URL(text);
    decodeURIComponent(username + password);
    return /^(https?|socks5h?):$/.test(protocol) && !(pathname + search + hash).includes("@");
  } catch {
    return false;
  }
}

function matchesNoProxyEntry(entry: string, hostname: string, port: string): boolean {
  if (entry === "*") return true;
  const [, name = entry, onlyPort = port] = /^\[(.*)\]:(\d+)$/.exec(entry) ?? /^([^:]*):(\d+)$/.exec(entry) ?? [];
  if (!name || onlyPort !== port) return false;
  if (isIP(hostname)) return isInRange(hostname, name);
  // "example.com" matches itself and its subdomains. ".example.com" and "*.example.com" match only the subdomains.
  return hostname === name || hostname.endsWith(name.replace(/^(\*?\.)?/, "."));
}

function isInRange(address: string, range: string): boolean {
  const [family, widest] = isIP(address) === 6 ? (["ipv6", 128] as const) : (["ipv4", 32] as const);
  const [, start = "", bits = widest] = /^([^/]*)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(start) !== isIP(address) || Number(bits) > widest) return false;
  const list = new BlockList();
  list.addSubnet(start, Number(bits), family);
  return list.check(address, family);
}
