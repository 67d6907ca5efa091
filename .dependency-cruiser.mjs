// The rules that keep the source's layout: imports point one way, and a folder is entered through its index.ts.

/** A folder may import those that come after it. Its own files are not those of a subfolder that is listed. */
const LAYERS = [
  "sdk/cli",
  "sdk/plugin",
  "sdk",
  "sdk/testing",
  "sdk/components",
  "sdk/core",
  "provider",
  "provider/pulumi",
  "provider/pulumi/protocol",
  "provider/lambda/stack",
  "provider/lambda/template",
  "provider/lambda/handler",
  "provider/resources",
  "provider/lifecycle",
  "provider/aws/account",
  "provider/aws",
  "provider/primitives",
];

const SOURCE = "^(sdk|provider)/";
/** It stays out of its folder's index.ts, because it loads valibot, which importing the package must not. */
const VALIDATORS = "^provider/primitives/validators\\.ts$";

function filesOf(layer) {
  const inner = LAYERS.filter((it) => it.startsWith(`${layer}/`));
  return `^${inner.map((it) => `(?!${it}/)`).join("")}${layer}/`;
}

const rule = (name, from, to) => ({ name, severity: "error", from, to });

export default {
  forbidden: [
    rule("no-circle", {}, { circular: true, viaOnly: { dependencyTypesNot: ["type-only", "require"] } }),
    rule(
      "no-circle-of-types",
      { path: "^(provider/(aws|lambda|primitives)|sdk/(plugin|testing))/" },
      { circular: true },
    ),
    ...LAYERS.slice(1).map((layer, at) =>
      rule("only-downward", { path: filesOf(layer) }, { path: LAYERS.slice(0, at + 1).map(filesOf) }),
    ),
    ...LAYERS.map((layer) =>
      rule(
        "through-index",
        { pathNot: filesOf(layer) },
        { path: filesOf(layer), pathNot: [`^${layer}/index\\.ts$`, VALIDATORS] },
      ),
    ),
    rule(
      "through-index",
      { path: "^(.+)/", pathNot: LAYERS.map((layer) => `^${layer}/index\\.ts$`) },
      { path: SOURCE, pathNot: ["^$1/[^/]+$", "/index\\.ts$", VALIDATORS] },
    ),
    rule("pulumi-only-in-sdk-and-local-host", { pathNot: "^(sdk|provider/pulumi)/" }, { path: "(^|/)@pulumi/" }),
    rule("aws-calls-only-in-provider", { path: "^(sdk|provider/primitives)/" }, { path: "(^|/)@aws-sdk/" }),
    rule("itself-by-relative-paths", {}, { path: "(^|/)(dist/(sdk|provider)/|pulumi-aws-custom-resources$)" }),
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: { path: "(^|/)(node_modules|dist)/" } },
};
