// Has this process fail on any name or address but loopback, before a packet is sent, and fences those it starts.
const childProcess = require("node:child_process");
const dgram = require("node:dgram");
const dns = require("node:dns");
const net = require("node:net");
const { environmentFor } = require("./environment.cjs");

const isLoopback = (host) => /^(localhost|(::ffff:)?127(\.\d{1,3}){3}|::1)$/i.test(host);
const refusal = (host) =>
  Object.assign(new Error(`The tests' fence refuses ${host}: only loopback may be reached.`), { code: "EFENCED" });

function wrap(owner, name, wrapper) {
  const original = owner[name];
  owner[name] = function (...args) {
    return wrapper.call(this, (...changed) => original.apply(this, changed), args);
  };
  // For `util.promisify`.
  for (const key of Object.getOwnPropertySymbols(original)) owner[name][key] = original[key];
}

wrap(net.Socket.prototype, "connect", function (connect, args) {
  const [first, second] = args.flat();
  const { host, path } = typeof first === "object" ? first : { host: typeof second === "string" && second };
  if (path || !host || isLoopback(host)) return connect(...args);
  this.connecting = true;
  process.nextTick(() => this.destroy(refusal(host)));
  return this;
});

for (const owner of [dns, dns.promises, dns.Resolver.prototype, dns.promises.Resolver.prototype]) {
  for (const name of Object.getOwnPropertyNames(owner).filter((it) => /^(lookup|resolve|reverse)/.test(it))) {
    wrap(owner, name, (ask, args) => {
      const [host] = args;
      // A server looks up the address that it listens on, which takes no packet.
      if (name === "lookup" && (!host || net.isIP(host) || isLoopback(host))) return ask(...args);
      const callback = args.at(-1);
      return typeof callback === "function" ? process.nextTick(callback, refusal(host)) : Promise.reject(refusal(host));
    });
  }
}

for (const name of ["connect", "send"]) {
  wrap(dgram.Socket.prototype, name, (send, args) => {
    const host = args.slice(1).find((it) => typeof it === "string");
    if (host && !isLoopback(host)) throw refusal(host);
    return send(...args);
  });
}

// All of `spawn`, `exec`, `execFile` and `fork` end here.
wrap(childProcess.ChildProcess.prototype, "spawn", (spawn, [options]) => {
  const given = Object.fromEntries(options.envPairs.map((pair) => pair.split(/=(.*)/s, 2)));
  const envPairs = Object.entries(environmentFor(options.args, given)).map((pair) => pair.join("="));
  return spawn({ ...options, envPairs });
});

for (const name of ["spawnSync", "execFileSync", "execSync"]) {
  wrap(childProcess, name, (spawn, [command, ...rest]) => {
    const args = rest.filter(Array.isArray);
    const options = rest.find((it) => it && !Array.isArray(it));
    const env = environmentFor([command, ...args.flat()], options?.env ?? process.env);
    return spawn(command, ...args, { ...options, env });
  });
}

require("node:module").syncBuiltinESMExports();
