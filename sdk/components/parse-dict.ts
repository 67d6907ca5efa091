import * as pulumi from "@pulumi/pulumi";
import { mapEntries, suggest, type JsonObject } from "../../provider/primitives";
import { jsonText, splitNames, type DictionaryData } from "../../provider/resources";
import {
  componentError,
  LifecycleRunner,
  NAMESPACE,
  withoutHooks,
  type CommonArgs,
  type ComponentOptions,
  type WantedParameters,
} from "../core";

/** The args of a `ParseDict`, which say which parameters to read and how to merge them. */
export interface ParseDictArgs extends CommonArgs {
  /**
   * The parameters to read, as a list or as one comma-separated string. Each is a name, `name:version`, `name:label` or
   * an ARN, and its value must be a JSON object. Give `names`, `path` or both.
   *
   * @group What to read
   * @default none
   * @example
   * names: ["/containers/prod/team/app", "/containers/prod/generic/consul:stable"]
   */
  names?: pulumi.Input<string | pulumi.Input<string>[]>;
  /**
   * A path in Parameter Store. The component reads every parameter below it, at any depth. For `onConflict`, these
   * parameters come after those in `names`, in the order of their names.
   *
   * @group What to read
   * @default none
   * @example
   * path: "/containers/prod"
   */
  path?: pulumi.Input<string>;
  /**
   * The keys to keep. The component ignores all other keys, so Pulumi shows no change when one of those changes. If no
   * parameter has one of these keys, the deployment fails.
   *
   * @group What to read
   * @default all keys
   * @example
   * keys: ["shop/web", "shop/worker"]
   */
  keys?: pulumi.Input<pulumi.Input<string>[]>;
  /**
   * What to do when a parameter in `names` does not exist, or when there is none below `path`. With `"error"`, the
   * deployment fails. With `"skip"`, it warns and goes on without that parameter.
   *
   * @group Missing parameters and conflicts
   * @default "error"
   * @example
   * onMissing: "skip"
   */
  onMissing?: pulumi.Input<"error" | "skip">;
  /**
   * What to do when two parameters give the same key different values. With `"error"`, the deployment fails. With
   * `"first"` or `"last"`, the parameter that is listed first or last wins. With `"alphabetical"`, the parameter whose
   * name sorts first wins, and the deployment warns.
   *
   * @group Missing parameters and conflicts
   * @default "error"
   * @example
   * names: ["/shop/defaults", "/shop/prod"],
   * onConflict: "last" // /shop/prod overrides /shop/defaults
   */
  onConflict?: pulumi.Input<"error" | "first" | "last" | "alphabetical">;
  /**
   * Any number or text. While you set it, the component keeps the values that it has read. It reads them again only
   * when `serial`, another arg, the account or the region changes.
   *
   * @group When to read again
   * @default none, so every preview and `pulumi up` reads the latest values
   * @example
   * serial: 7 // raise it to read the parameters again
   */
  serial?: pulumi.Input<string | number>;
}

function wantedParameters({ names, path }: JsonObject): WantedParameters {
  return {
    names: splitNames([names].flat().filter((it) => typeof it === "string")),
    path: typeof path === "string" ? path.trim() : undefined,
  };
}

/**
 * Splits a secret, comma-separated `names` into a list. Only a whole secret is masked in messages, so each name must
 * become a secret of its own.
 */
function splitSecretNames({ names, ...rest }: ParseDictArgs = {}): ParseDictArgs {
  const split = (given: string | string[]) => (typeof given === "string" ? splitNames(given) : given);
  return { ...rest, names: pulumi.Output.isInstance<string | string[]>(names) ? names.apply(split) : names };
}

const nameOf = (steps: (string | number)[]) => steps.map((it) => JSON.stringify(it)).join(" > ");

const allValues = ({ values, secretValues }: Partial<DictionaryData>) => ({ ...values, ...secretValues });

/**
 * Reads JSON objects from Parameter Store, and merges them into one dictionary.
 *
 * @example
 * const images = new ParseDict("images", { names: ["/containers/prod/team/app"] });
 * export const webTag = images.get("shop/web");
 */
export class ParseDict extends pulumi.ComponentResource {
  /**
   * The whole dictionary, with every value as text. A JSON string gives its text, and any other value gives compact
   * JSON. This output is a secret if any key came from a SecureString.
   *
   * @example
   * export const tags = images.values;
   */
  readonly values: pulumi.Output<Record<string, string>>;
  /**
   * The same as `values`, but without the keys that are null or came from a SecureString, so it is never a secret. Use
   * it in Pulumi YAML, which cannot call `get`.
   *
   * @example
   * export const webTag = images.plainValues["shop/web"];
   */
  readonly plainValues: pulumi.Output<Record<string, string>>;
  /**
   * The whole dictionary, with numbers, booleans, lists and objects parsed instead of left as text. This output is a
   * secret if any key came from a SecureString.
   *
   * @example
   * export const replicas = settings.json.apply((all) => all.replicas as number);
   */
  readonly json: pulumi.Output<Record<string, unknown>>;
  /**
   * The version of each parameter that was read, by its name as you gave it. If you set `keys`, this output is updated
   * only when one of those keys changes.
   *
   * @example
   * export const version = images.versions["/containers/prod/team/app"];
   */
  readonly versions: pulumi.Output<Record<string, number>>;

  private readonly runner: LifecycleRunner<DictionaryData>;

  constructor(name: string, args: ParseDictArgs, opts: ComponentOptions = {}) {
    super(`${NAMESPACE}:index:ParseDict`, name, {}, withoutHooks(opts));
    this.runner = new LifecycleRunner(this, opts, {
      lifecycle: { type: "SsmParseDict" },
      args: splitSecretNames(args),
      read: { wants: wantedParameters, holds: { ...args }.serial !== undefined },
    });
    const data = this.runner.whole();
    this.values = data.apply(allValues);
    this.plainValues = this.runner.plain(({ values = {}, jsonKeys = [] }) =>
      Object.fromEntries(Object.entries(values).filter(([key, text]) => text !== "null" || !jsonKeys.includes(key))),
    );
    this.json = data.apply((it) => {
      const jsonKeys = new Set(it.jsonKeys);
      return mapEntries(allValues(it), (key, text) => [key, jsonKeys.has(key) ? (JSON.parse(text) as unknown) : text]);
    });
    this.versions = this.runner.output("versions");
    this.registerOutputs(this.runner.storedOutputs);
  }

  /**
   * Returns the value of one key, as text. The result is a secret only if that key came from a SecureString. If the
   * dictionary has no such key, or its value is null, the deployment fails. To allow a null, read the output `json`.
   *
   * @param key A key of the dictionary. Dots and slashes in it have no special meaning.
   * @param path The keys and indexes that lead to a part of the value, if that is a JSON object or list.
   * @example
   * export const webTag = images.get("shop/web");
   * export const firstHost = settings.get("db", "hosts", 0); // from {"db": {"hosts": ["…"]}}
   */
  get(key: string, ...path: (string | number)[]): pulumi.Output<string> {
    return this.runner.find((data, isComplete) => {
      const missingKeyError = (depth: number, others: Iterable<string>) => {
        const steps = [key, ...path].slice(0, depth + 1);
        return componentError(this, `The dictionary has no ${nameOf(steps)}.${suggest(String(steps.at(-1)), others)}`);
      };
      // No message quotes a SecureString, not even its keys.
      const plainValues = data.values ?? {};
      const text = [plainValues, data.secretValues].find((values) => values && Object.hasOwn(values, key))?.[key];
      if (text === undefined && isComplete) throw missingKeyError(0, Object.keys(plainValues));
      if (text === undefined) return undefined;

      let value = { text, isJson: data.jsonKeys?.includes(key) ?? false };
      for (const [depth, step] of path.entries()) {
        const children = jsonText.childrenOf(value);
        const child = children.get(String(step));
        if (!child) throw missingKeyError(depth + 1, Object.hasOwn(plainValues, key) ? children.keys() : []);
        value = child;
      }
      if (!value.isJson || value.text !== "null") return value.text;
      throw componentError(
        this,
        `The dictionary has null for ${nameOf([key, ...path])}. Give it a value, or read the output \`json\` to allow a null.`,
      );
    });
  }
}
