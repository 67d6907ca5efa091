import * as v from "valibot";
import { NotFoundError } from "../../aws";
import { defineLifecycle, type BuiltInHooks, type Context, type TemplateHooks } from "../../lifecycle";
import { anyText, fields, oneOf, splitKnownProperties, text, textOrNumber } from "../../primitives/validators";
import {
  isSecure,
  problemInName,
  readNames,
  readPath,
  readPermissions,
  readVersions,
  splitNames,
  type Parameter,
} from "../parameter-store";
import { childrenOf, type Value } from "./json-text";
import { merge, type Merged } from "./merge";
import { parseDictionary } from "./parse";

const MAX_PARAMETERS = 10_000;
const TOO_MANY_PARAMETERS = "a dictionary holds at most 10,000 parameters. Split it.";

const entries = fields({
  names: v.optional(
    v.pipe(
      v.union([anyText, v.array(anyText)], "must be a list of strings, or one comma-separated string."),
      v.transform(splitNames),
      v.maxLength(MAX_PARAMETERS, TOO_MANY_PARAMETERS),
      v.checkItems(
        (name) => !problemInName(name),
        ({ input }) => problemInName(input) ?? "",
      ),
    ),
  ),
  path: v.optional(
    v.pipe(
      text,
      v.trim(),
      v.regex(/^(\/[\w.-]+)*\/?$/, 'must be a path such as "/shop/prod", of letters, digits and _ . - /'),
      v.nonEmpty("must not be empty."),
      v.transform((path) => path.replace(/(?<=.)\/$/, "")),
    ),
  ),
  keys: v.optional(v.array(anyText, "must be a list of strings.")),
  serial: v.optional(textOrNumber),
  onMissing: v.optional(oneOf("error", "skip"), "error"),
  onConflict: v.optional(oneOf("error", "first", "last", "alphabetical"), "error"),
});
const schema = v.pipe(
  entries,
  v.check(({ names, path }) => names !== undefined || path !== undefined, "Give names, a path or both."),
);

type Properties = v.InferOutput<typeof schema>;

export interface DictionaryData {
  values: Record<string, string>;
  /** These are kept apart from `values`, since Pulumi makes a whole map secret if one of its values is. */
  secretValues: Record<string, string>;
  /** The keys whose value is JSON text and not a string. */
  jsonKeys: string[];
  /** The SecureString that each secret key came from. */
  secretSources: Record<string, string>;
  versions: Record<string, number>;
}

async function readAll({ names = [], path, onMissing }: Properties, context: Context): Promise<[string, Parameter][]> {
  const [named, below] = await Promise.all([
    readNames(context, names),
    path === undefined ? undefined : readPath(context, path, MAX_PARAMETERS),
  ]);
  const found = [...new Map([...named, ...(below ?? [])])];
  if (found.length > MAX_PARAMETERS) throw new Error(`path: ${TOO_MANY_PARAMETERS}`);

  const missing = found.flatMap(([name, parameter]) => (parameter ? [] : [name]));
  if (below?.size === 0) missing.push(`anything below ${path ?? ""}`);
  const notFound = `Cannot find ${missing.join(", ")} in ${context.region}.`;
  if (missing.length && onMissing === "error") {
    throw new NotFoundError(`${notFound} Check the names, the account and the region, or set onMissing to "skip".`);
  }
  if (missing.length) context.log.warn(`${notFound} Missing parameters are skipped, since onMissing is "skip".`);
  return found.filter((entry): entry is [string, Parameter] => entry[1] !== undefined);
}

function flatten(key: string, value: Value): [string, string][] {
  return [...childrenOf(value)].flatMap(([inner, it]) => [
    ...flatten(`${key}.${inner}`, it),
    [`${key}.${inner}`, it.text],
  ]);
}

const templateHooks: TemplateHooks = {
  // A skipped parameter only takes its own keys away, whereas the winner of a new conflict may be the wrong tag.
  defaultsInRollback: (isStrict) => ({ OnMissing: "skip", OnConflict: isStrict ? "error" : "alphabetical" }),
  inTemplateTerms: (message) =>
    message
      .replace("set onMissing to", "set OnMissing to")
      .replace('set onConflict to "first" or "last"', 'set OnConflict to "first", "last" or "alphabetical"'),
};

export const lifecycle = defineLifecycle({
  ...templateHooks,
  type: "SsmParseDict",
  schema,
  readOnly: true,
  maxSeconds: () => 60,
  holds: ({ serial }) => serial !== undefined,
  permissions: ({ names = [], path }, { region }) => readPermissions(region, names, path),

  async create(properties, context): Promise<{ data: DictionaryData; secret: ["secretValues"] }> {
    const parameters = await readAll(properties, context);
    const sources = parameters.map(([name, it]) => ({
      name,
      secure: isSecure(it),
      entries: parseDictionary(name, it.value),
    }));
    const merged = [...merge(sources, properties, (message) => context.log.warn(message))];
    const select = (secure: boolean, pick: (entry: Merged) => string) =>
      Object.fromEntries(merged.flatMap(([key, it]) => (it.source.secure === secure ? [[key, pick(it)]] : [])));
    const data = {
      values: select(false, (it) => it.text),
      secretValues: select(true, (it) => it.text),
      secretSources: select(true, (it) => it.source.name),
      jsonKeys: merged.flatMap(([key, it]) => (it.isJson ? [key] : [])).sort(),
      versions: Object.fromEntries(parameters.map(([name, { version }]) => [name, version])),
    };
    return { data, secret: ["secretValues"] };
  },

  preview: { values: ({ values, secretValues }) => ({ ...values, ...secretValues }) },

  async fetchSecrets(_, context, { secretSources = {}, versions = {} }) {
    const pinned = new Map(Object.values(secretSources).map((name) => [name, versions[name] ?? 0]));
    const secretValues = [...(await readVersions(context, pinned))].flatMap(([name, { value }]) =>
      [...parseDictionary(name, value)].flatMap(([key, it]) =>
        secretSources[key] === name ? [[key, it.text] as const] : [],
      ),
    );
    return { secretValues: Object.fromEntries(secretValues) };
  },

  template: {
    regional: true,
    properties({ Flatten = false, ...rest }, log) {
      if (!/^(true|false)$/.test(String(Flatten))) throw new Error("Flatten: must be true or false.");
      return splitKnownProperties(rest, entries, log, ["Flatten"]).known;
    },
    attributes({ values, secretValues, jsonKeys = [] }, { template }) {
      const all = Object.entries({ ...values, ...secretValues });
      const nested = String(template.Flatten) === "true" ? all.filter(([key]) => jsonKeys.includes(key)) : [];
      // A key that was written with dots wins over a nested one of the same spelling.
      return Object.fromEntries([
        ...nested.flatMap(([key, json]) => flatten(key, { text: json, isJson: true })),
        ...all,
      ]);
    },
  },
});

export const hooks: BuiltInHooks<{ keys?: unknown }> = {
  // Other teams write their own keys into the same parameters, and each write makes a new version. So with `keys`, a
  // new version alone is no change.
  notInResult: ({ keys: wanted }) => (wanted === undefined ? [] : ["versions"]),
  adviceOnLongPolicy:
    "Give a path in place of the names, give the serviceToken of a function whose parameterPaths cover them",
};
