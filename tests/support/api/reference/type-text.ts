// Writes a type as the reference shows it: as in the source, but without the wrappers that tell a reader nothing.
import ts from "typescript";

export interface TypeText {
  text: string;
  /** The named types in it, which the reference links to if it has a section for them. */
  names: string[];
  /** Whether it is written as a `pulumi.Input`, and so accepts an output. */
  acceptsOutput: boolean;
}

/** Each of these is shown as its first type argument. */
const WRAPPERS = ["Input", "DeepInput", "NoInfer", "DataOf", "Resolved"];
/** Private aliases, which are shown as what they stand for. */
const ALIASES: Record<string, string> = { List: "string[]", Nothing: "void" };

function findTypeParameter(name: string, node: ts.Node | undefined): ts.TypeParameterDeclaration | undefined {
  if (!node) return undefined;
  const own = (node as ts.InterfaceDeclaration).typeParameters?.find((it) => it.name.text === name);
  return own ?? findTypeParameter(name, node.parent);
}

export function typeTextOf(root: ts.TypeNode | ts.MethodDeclaration | ts.MethodSignature): TypeText {
  const names = new Set<string>();

  function printReference(node: ts.TypeReferenceNode): string {
    const name = node.typeName.getText().replace(/^pulumi\.(?=Input|Output)/, "");
    const parameter = findTypeParameter(node.typeName.getText(), node);
    // A reader sees a method's type parameters, but not those of its class or interface.
    if (parameter) return parameter.constraint && parameter.parent !== root ? print(parameter.constraint) : name;
    const { typeArguments } = node;
    if (typeArguments && WRAPPERS.includes(name)) return print(typeArguments[0]!);
    // `keyof T` names only keys, so T needs no section.
    if (!ts.isTypeOperatorNode(node.parent)) names.add(name);
    return typeArguments ? `${name}<${typeArguments.map(print).join(", ")}>` : (ALIASES[name] ?? name);
  }

  function print(node: ts.Node): string {
    if (ts.isTypeReferenceNode(node)) return printReference(node);
    if (ts.isArrayTypeNode(node)) return `${print(node.elementType).replace(/^[^(].* [|&] .*/, "($&)")}[]`;
    const source = node.getSourceFile().text;
    let [text, at] = ["", node.getStart()];
    node.forEachChild((child) => {
      text += source.slice(at, child.getStart()) + print(child);
      at = child.end;
    });
    return text + source.slice(at, node.end);
  }

  function printSignature({ name, typeParameters, parameters, type }: ts.MethodDeclaration | ts.MethodSignature) {
    const generics = typeParameters ? `<${typeParameters.map(print).join(", ")}>` : "";
    return `${name.getText()}${generics}(${parameters.map(print).join(", ")}): ${print(type!)}`;
  }

  const text = ts.isTypeNode(root) ? print(root) : printSignature(root);
  return { text: text.replace(/\s+/g, " "), names: [...names], acceptsOutput: /Input<|^List$/.test(root.getText()) };
}
