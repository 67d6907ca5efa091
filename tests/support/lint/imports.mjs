// The rule that keeps the source's layout: imports point one way, and a folder is entered through its index.ts.
import { existsSync } from "node:fs";
import { posix, relative, sep } from "node:path";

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

/** Which folders may load which packages. */
const PACKAGES = [
  [/^@pulumi\//, /^(sdk|provider\/pulumi)\//, "Under provider/, only pulumi/ may load Pulumi."],
  [/^@aws-sdk\//, /^provider\/(?!primitives)/, "AWS calls belong in provider/."],
  [/^pulumi-aws-custom-resources$/, /^$/, "The source imports itself by relative paths."],
];

const isIn = (folder, file) => file.startsWith(`${folder}/`);
const layerOf = (file) =>
  LAYERS.findLast((folder) => isIn(folder, file) && !LAYERS.some((it) => isIn(folder, it) && isIn(it, file)));

function problemIn(file, specifier, root) {
  if (!specifier.startsWith(".")) {
    return PACKAGES.find(([name, allowed]) => name.test(specifier) && !allowed.test(file))?.[2];
  }
  const path = posix.join(posix.dirname(file), specifier);
  const isFolder = !existsSync(`${root}/${path}.ts`);
  const target = isFolder ? `${path}/index.ts` : `${path}.ts`;
  const [from, to] = [layerOf(file), layerOf(target)];
  if (LAYERS.indexOf(to) < LAYERS.indexOf(from)) return `${from}/ lies below ${to}/, and may not import it.`;

  // It loads valibot, which a program that only imports the package never needs.
  if (target === "provider/primitives/validators.ts") return undefined;
  const folder = posix.dirname(target);
  const isOwn = from === to && (folder === posix.dirname(file) || file === `${from}/index.ts`);
  if (isFolder ? from === to || folder === to : isOwn) return undefined;
  return `Import it through ${from === to ? folder : to}/index.ts.`;
}

export const imports = {
  meta: { type: "problem" },
  create(context) {
    const file = relative(context.cwd, context.filename).replaceAll(sep, "/");
    const check = (node, source = node.source) => {
      const message = typeof source?.value === "string" && problemIn(file, source.value, context.cwd);
      if (message) context.report({ node, message });
    };
    return {
      "ImportDeclaration, ExportNamedDeclaration, ExportAllDeclaration, ImportExpression": (node) => check(node),
      "CallExpression[callee.name=require]"(node) {
        const isLazy = context.sourceCode.getAncestors(node).some((it) => it.callee?.name === "lazy");
        if (isLazy) check(node, node.arguments[0]);
        else context.report({ node, message: "Import it, or load it with `lazy`." });
      },
    };
  },
};
