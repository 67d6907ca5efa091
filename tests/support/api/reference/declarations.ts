// Reads the declarations that the manual's reference can show, with their doc comments.
import ts from "typescript";
import { filesIn, readFromCheckout } from "../../checkout";
import { typeTextOf, type TypeText } from "./type-text";

const SOURCES = [
  ...filesIn(["sdk/components"], ".ts"),
  "sdk/core/component.ts",
  ...["driver", "options", "results"].map((name) => `sdk/testing/${name}.ts`),
  ...["index", "options", "parameter-store"].map((name) => `sdk/testing/mocks/${name}.ts`),
  ...["context", "define", "lifecycle"].map((name) => `provider/lifecycle/${name}.ts`),
  "provider/primitives/clock.ts",
];

export interface DocComment {
  /** In Markdown, with each paragraph on one line. */
  description: string;
  /** The heading under which a component's arg is listed. */
  group?: string;
  default?: string;
  example?: string;
  /** Each is a parameter's name, a space, and its description. */
  parameters: string[];
}

export interface Member extends DocComment {
  name: string;
  /** For a method, this is its signature. */
  type: TypeText;
  isMethod: boolean;
  isOptional: boolean;
}

export interface Declaration extends DocComment {
  name: string;
  file: string;
  kind: "class" | "interface" | "alias" | "value";
  typeParameters: string[];
  /** The names of the types that it extends. */
  bases: string[];
  /** Its own public members, in the order of the source. */
  members: Member[];
  /** The type that an alias stands for. */
  aliased?: TypeText;
}

export type Declarations = Map<string, Declaration>;

/** It reads the comment's own text, because TypeScript's parser does not keep an example's indentation. */
function docCommentOf(node: ts.Node): DocComment {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc)?.getText() ?? "";
  const [description = "", ...tags] = comment.replace(/^\/\*\* ?|\s*\*\/$|^ *\* ?/gm, "").split(/^@/m);
  const unwrap = (text: string) => text.trim().replace(/(?<!\n)\n(?!\n)/g, " ");
  const tagged = (name: string) => tags.filter((it) => it.startsWith(name)).map((it) => it.slice(name.length).trim());
  return {
    description: unwrap(description),
    group: tagged("group")[0],
    default: tagged("default").map(unwrap)[0],
    example: tagged("example")[0],
    parameters: tagged("param").map(unwrap),
  };
}

function memberOf(node: ts.ClassElement | ts.TypeElement): Member | undefined {
  const { name, type, questionToken } = node as ts.PropertySignature;
  const isHidden =
    ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
    ts.getJSDocTags(node).some(({ tagName }) => tagName.text === "internal");
  // A member of the type `undefined` only keeps the members of a union apart.
  if (!name || !type || isHidden || type.kind === ts.SyntaxKind.UndefinedKeyword) return undefined;
  const isMethod = ts.isMethodDeclaration(node) || ts.isMethodSignature(node);
  return {
    ...docCommentOf(node),
    name: name.getText(),
    type: typeTextOf(isMethod ? node : type),
    isMethod,
    isOptional: questionToken !== undefined,
  };
}

function declarationOf(node: ts.Statement): Declaration | undefined {
  const isExported = ts.canHaveModifiers(node) && node.modifiers?.[0]?.kind === ts.SyntaxKind.ExportKeyword;
  const common = {
    ...docCommentOf(node),
    file: node.getSourceFile().fileName,
    typeParameters: [],
    bases: [],
    members: [],
  };
  if (ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node)) {
    return {
      ...common,
      name: node.name!.text,
      kind: ts.isClassDeclaration(node) ? "class" : "interface",
      typeParameters: node.typeParameters?.map(({ name }) => name.text) ?? [],
      bases: node.heritageClauses?.flatMap(({ types }) => types.map((it) => it.expression.getText())) ?? [],
      members: [...node.members].flatMap((it) => memberOf(it) ?? []),
    };
  }
  if (!isExported) return undefined;
  if (ts.isTypeAliasDeclaration(node)) {
    return { ...common, name: node.name.text, kind: "alias", aliased: typeTextOf(node.type) };
  }
  const { name } = (ts.isVariableStatement(node) ? node.declarationList.declarations[0] : node) as ts.NamedDeclaration;
  return name && { ...common, name: name.getText(), kind: "value" };
}

/** @param sources The text of each file, by its path. */
export function parseDeclarations(sources: Record<string, string>): Declarations {
  const all: Declarations = new Map();
  for (const [file, text] of Object.entries(sources)) {
    const { statements } = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
    for (const declaration of statements.flatMap((it) => declarationOf(it) ?? [])) {
      const other = all.get(declaration.name);
      if (other) throw new Error(`Both ${other.file} and ${file} declare ${other.name}. Rename one of the two.`);
      all.set(declaration.name, declaration);
    }
  }
  return all;
}

export function readDeclarations(): Declarations {
  return parseDeclarations(Object.fromEntries(SOURCES.map((it) => [it, readFromCheckout(it)])));
}

/** The interface of a component's args. Any other declaration has none. */
export const argsOf = ({ name, kind }: Declaration, all: Declarations): Declaration | undefined =>
  kind === "class" ? all.get(`${name}Args`) : undefined;
