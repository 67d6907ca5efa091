// Reads the components' TypeScript declarations, which are the one source of each arg's name, type, default and sentence.
import ts from "typescript";
import { upperFirst } from "../../../provider/primitives";
import type { Component, EnumType, Method, ObjectType, PackageSchema, Property, TypeSpec } from ".";

const token = (name: string) => `custom-resources:index:${name}`;
const ANY: TypeSpec = { $ref: "pulumi.json#/Any" };

const membersOf = (type: ts.Type) => (type.isUnion() ? type.types : [type]);
const isOutput = (type: ts.Type): boolean =>
  type.isIntersection() ? type.types.some(isOutput) : type.getSymbol()?.name === "OutputInstance";

/** Names a value in PascalCase, because Pulumi's generators split TASK_DEFINITION wrongly and TaskDefinition well. */
function enumMemberOf(value: string): EnumType["enum"][number] {
  const words = value.includes("_") ? value.toLowerCase().split("_") : [value];
  return { value, name: words.map(upperFirst).join("") };
}

export class Declarations implements Pick<PackageSchema, "resources" | "functions" | "types"> {
  readonly resources: PackageSchema["resources"] = {};
  readonly functions: PackageSchema["functions"] = {};
  readonly types: PackageSchema["types"] = {};
  private readonly checker: ts.TypeChecker;

  /** @param names The classes to read, of those that the file exports. */
  constructor(file: string, names: string[]) {
    const program = ts.createProgram([file], { strict: true, module: ts.ModuleKind.Node16, types: [] });
    this.checker = program.getTypeChecker();
    const module = this.checker.getSymbolAtLocation(program.getSourceFile(file) as ts.Node) as ts.Symbol;
    for (const symbol of this.checker.getExportsOfModule(module).filter(({ name }) => names.includes(name))) {
      this.resources[token(symbol.name)] = this.componentOf(this.checker.getAliasedSymbol(symbol));
    }
  }

  private componentOf(symbol: ts.Symbol): Component {
    const { checker } = this;
    const args = checker.getTypeOfSymbol(symbol).getConstructSignatures()[0]?.parameters[1] as ts.Symbol;
    const inputs = this.objectOf(symbol.name, checker.getTypeOfSymbol(args).getNonNullableType().getProperties(), true);
    const members = checker
      .getDeclaredTypeOfSymbol(symbol)
      .getProperties()
      .filter(({ valueDeclaration: it }) => it && !it.getSourceFile().fileName.includes("/@pulumi/pulumi/"))
      .filter(
        ({ valueDeclaration: it }) =>
          it && !(ts.getCombinedModifierFlags(it) & ts.ModifierFlags.NonPublicAccessibilityModifier),
      );
    const methods = members.flatMap((member) => {
      const [signature] = checker.getTypeOfSymbol(member).getCallSignatures();
      // A method without parameters is only another name for an output, so the schema leaves it out.
      if (!signature?.parameters.length) return [];
      const name = `${token(symbol.name)}/${member.name}`;
      this.functions[name] = this.methodOf(symbol.name, member, signature);
      return [[member.name, name] as const];
    });
    return {
      ...this.objectOf(
        symbol.name,
        members.filter((it) => it.flags & ts.SymbolFlags.Property),
      ),
      description: this.descriptionOf(symbol),
      isComponent: true,
      inputProperties: inputs.properties,
      requiredInputs: inputs.required,
      methods: Object.fromEntries(methods),
    };
  }

  private methodOf(owner: string, member: ts.Symbol, signature: ts.Signature): Method {
    const { properties, required } = this.objectOf(owner, signature.parameters);
    const __self__ = { $ref: `#/resources/${token(owner)}`, description: "The component." };
    const value = { ...this.typeOf(signature.getReturnType(), owner, "value"), description: "The value, as text." };
    return {
      description: this.descriptionOf(member),
      inputs: {
        type: "object",
        properties: { __self__, ...properties },
        required: ["__self__", ...required.filter((key) => !properties[key]?.items)],
      },
      outputs: { type: "object", properties: { value }, required: ["value"] },
    };
  }

  private objectOf(owner: string, members: readonly ts.Symbol[], areArgs = false): ObjectType {
    const typeOf = (member: ts.Symbol) => this.checker.getTypeOfSymbol(member);
    const properties = members.map((member): [string, Property] => {
      const defaultText = member.getJsDocTags().find(({ name }) => name === "default")?.text;
      const description =
        this.descriptionOf(member) + (defaultText ? `\n\nDefault: ${ts.displayPartsToString(defaultText)}` : "");
      const plain = (areArgs && !membersOf(typeOf(member)).some(isOutput)) || undefined;
      const type = this.typeOf(typeOf(member), owner, member.name);
      return [member.name, { ...type, items: type.items && { ...type.items, plain }, plain, description }];
    });
    const isRequired = (member: ts.Symbol) =>
      !this.valuesOf(typeOf(member)).some(({ flags }) => flags & ts.TypeFlags.Undefined);
    const required = members.filter(isRequired).map(({ name }) => name);
    return { type: "object", properties: Object.fromEntries(properties), required };
  }

  private descriptionOf(symbol: ts.Symbol): string {
    const text = ts.displayPartsToString(symbol.getDocumentationComment(this.checker));
    if (text) return text.replace(/(?<!\n)\n(?!\n)/g, " ");
    throw new Error(`${symbol.name} in ${symbol.declarations?.[0]?.getSourceFile().fileName ?? ""} needs a comment.`);
  }

  /** The types that a value can have, with Pulumi's inputs and outputs unwrapped. */
  private valuesOf(type: ts.Type): ts.Type[] {
    const values = membersOf(this.checker.getBaseConstraintOfType(type) ?? type).flatMap((member) => {
      const wrapper = [member, ...(member.isIntersection() ? member.types : [])].find((it) =>
        ["Promise", "OutputInstance"].includes(it.getSymbol()?.name ?? ""),
      );
      const [inner] = wrapper ? this.checker.getTypeArguments(wrapper as ts.TypeReference) : [];
      return inner ? this.valuesOf(inner) : [member];
    });
    return [...new Set(values)];
  }

  private typeOf(type: ts.Type, owner: string, key: string): TypeSpec {
    const values = this.valuesOf(type).filter(({ flags }) => !(flags & ts.TypeFlags.Undefined));
    if (values.every((it) => it.isStringLiteral())) {
      return this.enumOf(
        values.map(({ value }) => value),
        owner,
        key,
      );
    }
    // `DeepInput` adds a second, unnamed form of each list and object.
    const lists = values.filter((it) => this.checker.isArrayType(it));
    const specs = values.filter((it) => !lists.slice(1).includes(it)).map((it) => this.singleTypeOf(it, owner, key));
    const unique = [...new Map(specs.map((it) => [JSON.stringify(it), it])).values()];
    if (unique.length === 1) return unique[0] ?? ANY;
    const asList = unique.find(({ items }) => items);
    return asList ? { ...ANY, asList } : { oneOf: unique };
  }

  private singleTypeOf(type: ts.Type, owner: string, key: string): TypeSpec {
    const { checker } = this;
    if (type.flags & ts.TypeFlags.StringLike) return { type: "string" };
    if (type.flags & ts.TypeFlags.NumberLike) return { type: "integer" };
    if (type.flags & ts.TypeFlags.BooleanLike) return { type: "boolean" };
    if (!(type.flags & ts.TypeFlags.Object)) return ANY;
    const inner = (it: ts.Type | undefined) => (it ? this.typeOf(it, owner, key) : ANY);
    if (checker.isArrayType(type)) return { type: "array", items: inner(type.getNumberIndexType()) };
    if (type.aliasSymbol?.name === "Record") {
      return { type: "object", additionalProperties: inner(type.aliasTypeArguments?.[1]) };
    }
    const { name } = type.symbol;
    if (!type.isClassOrInterface())
      throw new Error(
        `${owner}.${key} has an object type with no name, and the schema needs one. Declare an interface.`,
      );
    this.types[token(name)] ??= {
      ...this.objectOf(name, type.getProperties()),
      description: this.descriptionOf(type.symbol),
    };
    return { $ref: `#/types/${token(name)}` };
  }

  /** An enum is named after its arg. If that is `type` or `types`, the enum is named after the arg's owner too. */
  private enumOf(values: string[], owner: string, key: string): TypeSpec {
    const name = token(/^types?$/.test(key) ? `${owner}Type` : upperFirst(key));
    const type = { type: "string" as const, enum: values.toSorted().map(enumMemberOf) };
    if (JSON.stringify((this.types[name] ??= type)) !== JSON.stringify(type))
      throw new Error(`Two enums with different values are both called ${name}. Rename one of their args.`);
    return { $ref: `#/types/${name}` };
  }
}
