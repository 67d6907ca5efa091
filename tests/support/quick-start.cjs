// Most of a `pulumi` command's time goes into starting Node processes, and the tests give hundreds. This is loaded
// first in each, and has the checkout's copy of Pulumi's SDK start sooner. A copy that a test installs stays as it is.
const Module = require("node:module");
const { basename, dirname, join } = require("node:path");

const CHECKOUT = join(__dirname, "../../");
const SDK = join(CHECKOUT, "node_modules/@pulumi/");

/** What a file loads at once, and few programs use: the closure serialiser, the Automation API, tracing, most of AWS. */
const DEFERRED = {
  "pulumi/runtime/index.js": /^\.\/closure\//,
  "pulumi/index.js": /^\.\/automation$/,
  "pulumi/cmd/run/tracing.js": /^@opentelemetry\/(?!api$)/,
  "aws/index.js": /^\.\/(?!(utilities|provider|types|config|ec2|ecs|iam)$)[a-z\d]+$/,
};

/** What only puts better positions into errors: source maps, and the debugger. */
const LEFT_OUT = {
  "pulumi/cmd/run/index.js": /^source-map-support|v8Hooks$/,
  "pulumi/provider/server.js": /^source-map-support/,
};

/** A module of functions and classes that is loaded when one of them is first used. */
function deferred(load) {
  const member = (name) =>
    new Proxy(function () {}, {
      apply: (_, self, args) => load()[name].apply(self, args),
      construct: (_, args) => new (load()[name])(...args),
      get: (_, key) => load()[name][key],
    });
  return new Proxy({}, { get: (_, name) => name === "__esModule" || member(name) });
}

function trimSdk() {
  const { require: load } = Module.prototype;
  Module.prototype.require = function (request) {
    const file = this.filename?.startsWith(SDK) && this.filename.slice(SDK.length);
    if (DEFERRED[file]?.test(request)) return deferred(() => load.call(this, request));
    if (LEFT_OUT[file]?.test(request)) return { install() {}, isInitializedAsync() {} };
    const loaded = load.call(this, request);
    // The SDK sends dozens of these, one after the other, and the engine drops them.
    if (file && request.endsWith("/log")) loaded.debug = async () => {};
    return loaded;
  };
}

if (process.argv[1]?.startsWith(CHECKOUT) || process.argv[1]?.endsWith("/awsx.cjs")) trimSdk();

// Node 20 has no compile cache. Each kind of process gets its own, since V8 rejects code that was cached under other
// flags, and the closure serialiser sets one.
if (Module.flushCompileCache) {
  const kind = basename(dirname(process.argv[1] ?? "")) + (process.env.PULUMI_NODEJS_TYPESCRIPT ? "-typescript" : "");
  Module.enableCompileCache(join(process.env.TESTS_COMPILE_CACHE, kind));
  // Node writes the cache as it exits, and the engine kills its plugins.
  setInterval(Module.flushCompileCache, 500).unref();
}
