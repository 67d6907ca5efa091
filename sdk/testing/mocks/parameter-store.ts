import { isBelow, parameterIn, problemInName, SECRETS_MANAGER, splitSelector } from "../../../provider/resources";

/**
 * The value of a SecureString or a StringList. It is a class, so that the mocks can tell it from an object to store as
 * JSON.
 */
export class TypedValue {
  constructor(
    readonly type: "SecureString" | "StringList",
    readonly text: string,
  ) {}
}

const textOf = (value: string | object) => (typeof value === "string" ? value : JSON.stringify(value));

/**
 * Makes a SecureString for the option `parameters` of `customResourceMocks`. An object is stored as JSON.
 *
 * @example
 * customResourceMocks({ parameters: { "/shop/database": secureString({ password: "hunter2" }) } });
 */
export const secureString = (value: string | object): TypedValue => new TypedValue("SecureString", textOf(value));

/**
 * Makes a StringList for the option `parameters` of `customResourceMocks`.
 *
 * @example
 * customResourceMocks({ parameters: { "/shop/subnets": stringList(["subnet-1", "subnet-2"]) } });
 */
export const stringList = (items: string[]): TypedValue => new TypedValue("StringList", items.join());

/** One version of a parameter, as AWS gives it. */
interface Version {
  Name: string;
  Value: string;
  Type: string;
  Version: number;
  /** The `:version` or `:label` at the end of the name, or an empty string. */
  Selector: string;
}

const versionNumberIn = (selector: string) => (/^:\d+$/.test(selector) ? Number(selector.slice(1)) : undefined);

/** Sorts names with a version first, then those with a label, and the bare name last, which makes it the latest. */
function sortOrderOf(name: string): number {
  const { selector } = splitSelector(name);
  return versionNumberIn(selector) ?? Number.MAX_SAFE_INTEGER - (selector ? 1 : 0);
}

/** The two calls with which the components read Parameter Store, answered from memory. */
export class ParameterStore {
  /** Each parameter's versions, oldest first, by its name with a leading slash. */
  private readonly versions = new Map<string, Version[]>();

  constructor(parameters: Record<string, string | object>) {
    for (const [name, value] of Object.entries(parameters).sort(([a], [b]) => sortOrderOf(a) - sortOrderOf(b))) {
      this.put(name, value);
    }
  }

  private put(name: string, value: string | object): void {
    const { base, selector } = splitSelector(name);
    const key = parameterIn(name);
    const earlier = this.versions.get(key) ?? [];
    const isRepeated = earlier.some((it) => it.Selector === selector);
    const problem = problemInName(name) ?? (isRepeated && `${key}${selector} is given twice. Remove one of the two.`);
    if (problem) throw new Error(`parameters: ${problem}`);

    const { type, text } = value instanceof TypedValue ? value : { type: "String", text: textOf(value) };
    const version = {
      Name: base.startsWith("arn:") ? key : base,
      Value: text,
      Type: type,
      Version: versionNumberIn(selector) ?? (earlier.at(-1)?.Version ?? 0) + 1,
      Selector: selector,
      ...(key.startsWith(SECRETS_MANAGER) && { Type: "SecureString", Version: 0 }),
    };
    this.versions.set(key, [...earlier, version]);
  }

  /** @param arnOf The ARN of a resource in the caller's account and region. */
  private find(name: string, arnOf: (resource: string) => string): object | undefined {
    const { base, selector } = splitSelector(name);
    const key = parameterIn(name);
    const found = this.versions.get(key)?.findLast((it) => ["", it.Selector, `:${it.Version}`].includes(selector));
    return found && { ...found, Selector: selector, ARN: base.startsWith("arn:") ? base : arnOf(`parameter${key}`) };
  }

  getParameters(names: string[], arnOf: (resource: string) => string): object {
    return {
      Parameters: names.flatMap((name) => this.find(name, arnOf) ?? []),
      InvalidParameters: names.filter((name) => !this.find(name, arnOf)),
    };
  }

  getParametersByPath(path: string, arnOf: (resource: string) => string): object {
    const names = [...this.versions.keys()].filter((name) => isBelow(name, path) && !name.startsWith(SECRETS_MANAGER));
    return this.getParameters(names, arnOf);
  }
}
