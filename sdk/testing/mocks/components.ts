import { suggest, type JsonObject } from "../../../provider/primitives";
import { parseUrn } from "../../../provider/pulumi/protocol";
import type { MockOptions } from "./options";
import { KINDS, type Kind } from "./stand-ins";
import { isCalledByLibrary } from "./test-runner";

/** `await` and `JSON.stringify` look for these on any object. */
const IMPLICITLY_READ_KEYS = ["then", "toJSON"];

/** The components that a program has registered, and their args. */
export class Components {
  private readonly all: { urn: string; name: string; kind?: Kind; args: JsonObject }[] = [];

  add(urn: string, kind: Kind | undefined, args: JsonObject): void {
    if (this.all.some((it) => it.urn === urn)) {
      throw new Error(`Duplicate resource URN ${urn}. Give each component a name of its own.`);
    }
    this.all.push({ urn, name: parseUrn(urn).name, kind, args });
  }

  /**
   * The args by name. Reading a name throws unless exactly one component has it. A library may read an absent name,
   * since matchers and snapshots probe an object for keys of their own.
   */
  argsByName(kind: Kind): Record<string, never> {
    const args = Object.fromEntries(this.ofKind(kind).map((it) => [it.name, it.args as never]));
    const get = (_: object, name: string | symbol): unknown => {
      const isName =
        typeof name === "string" &&
        (Object.hasOwn(args, name) || !(name in args || IMPLICITLY_READ_KEYS.includes(name) || isCalledByLibrary(get)));
      const problem =
        isName && this.problemIn(kind, name, " If the program has not created it yet, await mocks.settled() first.");
      if (problem) throw new Error(`mocks.${problem}`);
      return Reflect.get(args, name);
    };
    return new Proxy<typeof args>(args, { get });
  }

  /** Finds the names in the options that match no component, or several. Call it once the whole program has run. */
  problemsIn(options: MockOptions): string[] {
    return (Object.keys(KINDS) as Kind[]).flatMap((kind) =>
      Object.keys(options[kind] ?? {}).flatMap((name) => this.problemIn(kind, name) ?? []),
    );
  }

  private ofKind(kind: Kind) {
    return this.all.filter((it) => it.kind === kind);
  }

  private problemIn(kind: Kind, name: string, advice = ""): string | undefined {
    const urns = this.ofKind(kind).flatMap((it) => (it.name === name ? [it.urn] : []));
    if (urns.length === 1) return undefined;
    if (urns.length) return `${kind}.${name}: could mean ${urns.join(" or ")}. Give each a name of its own.`;
    const names = new Set(this.ofKind(kind).map((it) => it.name));
    return `${kind}.${name}: the program has no ${KINDS[kind]} of that name.${suggest(name, names)}${advice}`;
  }
}
