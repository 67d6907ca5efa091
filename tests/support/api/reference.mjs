// Compares the reference at the end of each page in docs/ with the declarations that the page names in its marker.
// With --write, it rewrites the references.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { format, resolveConfig } from "prettier";
import ts from "typescript";

const MARKER = /^<!-- npm run api writes the rest, from (.+) -->$/m;
const SOURCES = ["sdk/components", "sdk/core", "sdk/testing", "sdk/testing/mocks", "provider/lifecycle"];
const WRAPPER = /^(pulumi\.)?(Input|Output|DeepInput|NoInfer)$/;
/** What the package hands to its user, so that none of its members is "required". */
const HANDED_OUT = /(Context|Driver|Mocks|Outcome)$/;

process.chdir(fileURLToPath(new URL("../../..", import.meta.url)));
const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));
const declarations = new Map(
  SOURCES.flatMap(filesIn)
    .filter((file) => file.endsWith(".ts"))
    .flatMap((file) => ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true).statements)
    .filter((node) => ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node) || ts.isTypeAliasDeclaration(node))
    .map((node) => [node.name.text, node]),
);

const oneLine = (comment) => (ts.getTextOfJSDocComment(comment) ?? "").replace(/\s*\n\s*/g, " ").replace("\\/", "/");
const tagOf = (node, name) => ts.getJSDocTags(node).find(({ tagName }) => tagName.text === name);
const sentenceOf = (node) => oneLine(node.jsDoc?.at(-1).comment);

/** A type as it is written, without the wrappers that every arg and output has. */
function textOf(type) {
  if (ts.isArrayTypeNode(type)) return `${textOf(type.elementType).replace(/.* \| .*/, "($&)")}[]`;
  if (ts.isUnionTypeNode(type)) return type.types.map(textOf).join(" | ");
  if (!ts.isTypeReferenceNode(type)) return type.getText().replace(/\s+/g, " ");
  const [name, inner] = [type.typeName.getText(), type.typeArguments?.map(textOf)];
  if (inner && WRAPPER.test(name)) return inner[0];
  if (name === "List") return textOf(declarations.get(name).type);
  return inner ? `${name}<${inner.join(", ")}>` : name;
}

const basesOf = ({ heritageClauses = [] }) =>
  heritageClauses
    .flatMap(({ types }) => types.map((it) => it.expression.getText()))
    .filter((it) => declarations.has(it));

function membersOf(declaration, isListed) {
  const isPublic = (it) => !tagOf(it, "internal") && !(ts.getCombinedModifierFlags(it) & ts.ModifierFlags.Private);
  const own = declaration.members.filter(
    (it) => sentenceOf(it) && isPublic(it) && it.type?.kind !== ts.SyntaxKind.UndefinedKeyword,
  );
  const others = basesOf(declaration).filter((name) => !isListed(name));
  const all = [...own, ...others.flatMap((name) => membersOf(declarations.get(name), isListed))];
  return all.filter((it, at) => it.name && all.findIndex(({ name }) => name?.text === it.name.text) === at);
}

function lineOf(member, isInput) {
  const signature = ts.isGetAccessor(member) ? {} : member;
  const parameters = (signature.parameters ?? signature.type?.parameters)?.map(
    ({ dotDotDotToken, name }) => (dotDotDotToken ? "..." : "") + name.getText(),
  );
  const name = `**\`${member.name.text}${parameters ? `(${parameters.join(", ")})` : ""}\`**`;
  const notes = [
    !parameters && member.type && `\`${textOf(member.type)}\``,
    isInput && !member.questionToken && "required",
  ].filter(Boolean);
  const otherwise = oneLine(tagOf(member, "default")?.comment).replace(/^(["[].*["\]]|true|false|\d+)$/, "`$&`");
  const example = ts.getTextOfJSDocComment(tagOf(member, "example")?.comment)?.split("\n").at(-1);
  return [
    `- ${name}${notes.length ? ` (${notes.join(", ")})` : ""}:`,
    sentenceOf(member),
    otherwise && `Default: ${otherwise}.`,
    example && `Example: \`${oneLine(example)}\``,
  ]
    .filter(Boolean)
    .join(" ");
}

/** The sections for these declarations, and then for the interfaces that their members take. */
function referenceOf(names) {
  const pending = new Set(names);
  const isListed = (name) => names.includes(name.replace(/Args$/, ""));
  const section = (title, declaration, isInput) => {
    const members = membersOf(declaration, isListed);
    const types = members.flatMap(({ type }) => (isInput && type ? textOf(type).split(/\W+/) : []));
    for (const name of types) if (declarations.get(name)?.members) pending.add(name);
    const lines = members.map((member) => lineOf(member, isInput));
    const bases = basesOf(declaration).filter(isListed);
    const inherited = new Intl.ListFormat("en-GB").format(bases.map((name) => `\`${name}\``));
    const about = [
      ts.isInterfaceDeclaration(declaration) ? sentenceOf(declaration) : "",
      inherited && `It has all of ${inherited}${lines.length ? " too" : ""}.`,
    ];
    return [`### ${title}`, about.join(" ").trim(), lines.join("\n")];
  };
  const parts = ["## Reference"];
  for (const name of pending) {
    const declaration = declarations.get(name);
    if (!declaration) throw new Error(`There is no interface or class ${name} in ${SOURCES.join(", ")}.`);
    const args = ts.isClassDeclaration(declaration) && declarations.get(`${name}Args`);
    if (args) parts.push(...section(`${name} args`, args, true), ...section(`${name} outputs`, declaration, false));
    else parts.push(...section(name, declaration, !HANDED_OUT.test(name)));
  }
  return parts.join("\n\n");
}

for (const file of filesIn("docs").filter((it) => it.endsWith(".md"))) {
  const page = readFileSync(file, "utf8");
  const marker = MARKER.exec(page);
  if (!marker) continue;
  const options = { ...(await resolveConfig(file)), filepath: file };
  const reference = await format(referenceOf(marker[1].split(", ")), options);
  const expected = `${page.slice(0, marker.index)}${marker[0]}\n\n${reference}`;
  if (process.argv.includes("--write")) writeFileSync(file, expected);
  else if (page !== expected) {
    console.error(`The reference in ${file} is stale. Run \`npm run api\` and commit the page.`);
    process.exitCode = 1;
  }
}
