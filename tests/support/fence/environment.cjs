// The variables that keep a process on this machine. Plain JavaScript, since every Node that a test starts loads it.
const { delimiter, join } = require("node:path");

/** Nothing can listen on port 0. Go's programs use a proxy for everything but loopback. */
const NO_WAY_OUT = "http://127.0.0.1:0";
const PROXIES = { HTTP_PROXY: NO_WAY_OUT, HTTPS_PROXY: NO_WAY_OUT, NO_PROXY: "127.0.0.1,localhost,::1" };
const PRELOAD = `--require ${JSON.stringify(join(__dirname, "node.cjs"))}`;

/** Holds the contributor's own values of the variables that the fence changes. */
const SAVED = "TESTS_FENCE_SAVED";
const CHANGED = /^((https?|all|no)_proxy|NODE_OPTIONS|PYTHONPATH)$/i;

const INSTALLS =
  /^(p?npm (add|install|ci)|go (get|mod|build|install)|(python[\d.]* -m )?pip3? install|micromamba create)( |$)/;

/** These run package managers. Pulumi itself gets out only if its registry and its downloads are on loopback. */
const PULUMI_INSTALLS = /^pulumi (--\S+ )*(install|package add)( |$)/;
const asksOnlyLoopback = ({ PULUMI_API: url = "", PULUMI_PLUGIN_DOWNLOAD_URL_OVERRIDES: overrides }) =>
  /^http:\/\/127\.0\.0\.1:\d+$/.test(url) && overrides === `${DOWNLOADS}=${url}`;
const DOWNLOADS = "^(https|github|gitlab)://.*";

const pick = (env, test) => Object.fromEntries(Object.entries(env).filter(([name]) => test(name)));
const including = (list, item, separator) => (list?.includes(item) ? list : list ? item + separator + list : item);

/** Takes the contributor's proxies out of this process: one on loopback would be a way out. */
exports.setProxiesAside = (env) => {
  env[SAVED] ??= JSON.stringify(pick(env, (name) => CHANGED.test(name)));
  for (const name of Object.keys(env)) if (/^(https?|all|no)_proxy$/i.test(name)) delete env[name];
};

/** The variables under which `pulumi install` may run, given a server that stands for all of Pulumi's. */
exports.pulumiServersAt = (url) => ({
  PULUMI_API: url,
  PULUMI_PLUGIN_DOWNLOAD_URL_OVERRIDES: `${DOWNLOADS}=${url}`,
  [SAVED]: process.env[SAVED],
});

/** A package manager that installs may reach its registry, and gets no AWS variable. Every other command is fenced. */
exports.environmentFor = ([command, ...args], env) => {
  const line = [command.split("/").at(-1), ...args].join(" ");
  if (INSTALLS.test(line) || (PULUMI_INSTALLS.test(line) && asksOnlyLoopback(env))) {
    const saved = process.env[SAVED];
    const kept = pick(env, (name) => !name.startsWith("AWS_") && !(saved && CHANGED.test(name)));
    return { ...kept, ...JSON.parse(saved ?? "{}") };
  }
  return {
    // A test of proxies names one of its own.
    ...pick(PROXIES, (name) => !env[name.toLowerCase()]),
    ...pick(env, (name) => env[name] !== undefined),
    NODE_OPTIONS: including(env.NODE_OPTIONS, PRELOAD, " "),
    PYTHONPATH: including(env.PYTHONPATH, __dirname, delimiter),
  };
};
