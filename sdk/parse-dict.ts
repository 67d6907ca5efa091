import * as pulumi from "@pulumi/pulumi";
import { mapEntries, type JsonObject } from "../provider/lifecycle/json";
import { suggest } from "../provider/lifecycle/nearest";
import { splitNames } from "../provider/lifecycles/parameter-store/names";
import type * as JsonText from "../provider/lifecycles/parse-dict/json-text";
import type { Data } from "../provider/lifecycles/parse-dict/lifecycle";
import { Job } from "./job";
import { NAMESPACE, refusal, type CommonArgs } from "./settings";
import type { Wanted } from "./upstream";

export interface ParseDictArgs extends CommonArgs {
  /**
   * The parameters, as a list or one comma-separated string. Each is a name, `name:version`, `name:label` or an ARN.
   *
   * @example
   * names: ["/containers/prod/team/app", "/containers/prod/generic/consul:stable"]
   */
  names?: pulumi.Input<string | pulumi.Input<string>[]>;
  /**
   * Every parameter below this path, recursively, in name order and after `names`.
   *
   * @example
   * path: "/containers/prod"
   */
  path?: pulumi.Input<string>;
  /**
   * Keep only these keys. An absent one is an error.
   *
   * @default all keys
   */
  keys?: pulumi.Input<pulumi.Input<string>[]>;
  /**
   * Holds the values until this or another arg changes.
   *
   * @default follow the latest values
   * @example
   * serial: config.require("release")
   */
  serial?: pulumi.Input<string | number>;
  /**
   * What to do when a parameter does not exist, or nothing is below `path`.
   *
   * @default "error"
   */
  onMissing?: pulumi.Input<"error" | "skip">;
  /**
   * What to do when two parameters give one key different values. With "alphabetical" the first name in sort order wins.
   *
   * @default "error"
   * @example
   * onConflict: "last" // later names override earlier ones
   */
  onConflict?: pulumi.Input<"error" | "first" | "last" | "alphabetical">;
}

function wants({ names, path }: JsonObject): Wanted {
  return {
    names: splitNames([names].flat().filter((it) => typeof it === "string")),
    path: typeof path === "string" ? path.trim() : undefined,
  };
}

/** A secret is masked where it stands whole, so each name in a secret string must become a secret of its own. */
function listed({ names, ...rest }: ParseDictArgs = {}): ParseDictArgs {
  const split = (given: string | string[]) => (typeof given === "string" ? splitNames(given) : given);
  return { ...rest, names: pulumi.Output.isInstance<string | string[]>(names) ? names.apply(split) : names };
}

const allValues = ({ values, secretValues }: Partial<Data>) => ({ ...values, ...secretValues });

/**
 * Reads JSON objects from Parameter Store, and merges them into one dictionary.
 *
 * @example
 * const images = new ParseDict("images", { names: ["/containers/prod/team/app"] });
 * export const webTag = images.get("shop/web");
 */
export class ParseDict extends pulumi.ComponentResource {
  /** Each key's value as text: a string is itself, and anything else is compact JSON. A secret when any key is. */
  readonly values: pulumi.Output<Record<string, string>>;
  /** The merged object. A secret when any key is. */
  readonly json: pulumi.Output<Record<string, unknown>>;
  /** Each parameter's version, by its name as it was given. */
  readonly versions: pulumi.Output<Record<string, number>>;

  private readonly job: Job<Data>;

  constructor(name: string, args: ParseDictArgs, opts: pulumi.ComponentResourceOptions = {}) {
    super(`${NAMESPACE}:index:ParseDict`, name, {}, opts);
    this.job = new Job(this, name, opts, { lifecycle: { type: "SsmParseDict" }, args: listed(args), read: { wants } });
    const data = this.job.whole();
    this.values = data.apply(allValues);
    this.json = data.apply((it) => {
      const jsonKeys = new Set(it.jsonKeys);
      return mapEntries(allValues(it), (key, text) => [key, jsonKeys.has(key) ? (JSON.parse(text) as unknown) : text]);
    });
    this.versions = this.job.output("versions");
    this.registerOutputs();
  }

  /**
   * One value as text. It is a secret just when its key came from a SecureString. An absent key fails the deployment.
   *
   * @example
   * images.get("shop/web");
   * images.get("db", "hosts", 0); // into nested JSON
   */
  get(key: string, ...path: (string | number)[]): pulumi.Output<string> {
    return this.job.find((data, isComplete) => {
      const absent = (depth: number, others: Iterable<string>) => {
        const steps = [key, ...path].slice(0, depth + 1);
        const message = `The dictionary has no ${steps.map((it) => JSON.stringify(it)).join(" > ")}.`;
        return refusal(this, message + suggest(String(steps.at(-1)), others));
      };
      const values = allValues(data);
      // No message quotes a SecureString, not even its keys.
      const quotable = data.values ?? {};
      const text = Object.hasOwn(values, key) ? values[key] : undefined;
      if (text === undefined && isComplete) throw absent(0, Object.keys(quotable));
      if (text === undefined || !path.length) return text;

      // eslint-disable-next-line @typescript-eslint/no-require-imports -- importing the package stays quick
      const { childrenOf } = require("../provider/lifecycles/parse-dict/json-text") as typeof JsonText;
      let value = { text, isJson: data.jsonKeys?.includes(key) ?? false };
      for (const [depth, step] of path.entries()) {
        const children = childrenOf(value);
        const child = children.get(String(step));
        if (!child) throw absent(depth + 1, Object.hasOwn(quotable, key) ? children.keys() : []);
        value = child;
      }
      return value.text;
    });
  }
}
