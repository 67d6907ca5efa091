// Gives each kind of process a compile cache of its own. Pulumi's SDK sets a V8 flag while it loads, at another moment
// in each kind, and V8 rejects code that was cached under other flags. In one cache they would overwrite each other's.
const { enableCompileCache, flushCompileCache } = require("node:module");
const { basename, dirname, join } = require("node:path");

const { TESTS_COMPILE_CACHE, PULUMI_NODEJS_TYPESCRIPT } = process.env;
const kind = basename(dirname(process.argv[1] ?? ""));

// Node 20 has none.
if (flushCompileCache) {
  enableCompileCache(join(TESTS_COMPILE_CACHE, kind + (PULUMI_NODEJS_TYPESCRIPT ? "-typescript" : "")));
  // Node writes the cache as it exits, and the engine kills its plugins.
  setInterval(flushCompileCache, 500).unref();
}
