// Merges the pages of a lookup into one response. The fields of the first page keep their paths and their values.
import { messageOf } from "../../aws";
import { mapEntries, same, type JsonObject } from "../../primitives";
import { isLookup, type AwsRequest } from "./properties";
import { fieldsOf, type Field } from "./response";
import { isSearch, type Action } from "./service";

const MAX_PAGES = 100;
/** The fields are limited, since every one is stored in Pulumi's state. */
const MAX_FIELDS = 10_000;

const PAGE_SIZE = /^(limit|pageSize|max(Items|Keys|Records|Results))$/i;
const NEXT_TOKEN = /^next\w*(token|marker)$/i;

/** Whether to read another page. `userPaginates` says that the user's parameters hold a page size or a token. */
export type NeedsNextPage = (fields: Field[], userPaginates: boolean) => boolean;

/** Whether another page could add to what `outputPaths` keeps. */
export const mayLackOutputPaths = (fields: Field[], { outputPaths }: AwsRequest): boolean =>
  !outputPaths?.every((path) => fields.some((it) => it.path === path));

export interface Pages {
  fields: Field[];
  /** The last page has been read. */
  isComplete?: boolean;
  /** Why a page that was wanted has not been read. */
  problem?: string;
}

/** The parameters that ask for the next page. With a paginator, every token's name is present, even without a value. */
async function nextParameters({ paginate, Client, request }: Action, page: JsonObject): Promise<JsonObject> {
  if (!paginate) {
    const names = request ? Object.keys(request.getMemberSchemas()) : ["NextToken", "nextToken"];
    const tokens = Object.keys(page).filter((key) => page[key] && NEXT_TOKEN.test(key));
    const named = tokens.flatMap((key) => [key, key.slice("next".length)].map((name) => [name, page[key]] as const));
    return Object.fromEntries(named.filter(([name]) => names.includes(name)));
  }
  // A paginator reveals the names of its tokens only by using them, so we run it with a client that sends nothing.
  let next: JsonObject = {};
  const send = ({ input }: { input: JsonObject }) => ((next = { ...input }), page);
  const pages = paginate({ client: Object.create(Client.prototype as object, { send: { value: send } }) }, {});
  await pages.next();
  await pages.next();
  return next;
}

/** Unlike `isObject`, this is false for a Date and for bytes. */
const isPlainObject = (value: unknown): value is JsonObject => ({}).toString.call(value) === "[object Object]";

/** Joins the lists of two pages, unless they are equal. Every other field keeps the first page's value. */
function mergePages(first: unknown, later: unknown): unknown {
  if (Array.isArray(first)) return same(first, later) ? first : first.concat(later ?? []);
  if (!isPlainObject(first) || !isPlainObject(later)) return first ?? later;
  return { ...first, ...later, ...mapEntries(first, (key, value) => [key, mergePages(value, later[key])]) };
}

/** Reads the pages after the first. It never throws when one fails, since the first page may be all that is needed. */
export async function readPages(
  request: AwsRequest,
  action: Action,
  first: { response: JsonObject; fields: Field[] },
  needsNextPage: NeedsNextPage,
  sendWith: (parameters: JsonObject) => Promise<JsonObject>,
): Promise<Pages> {
  const given = request.parameters ?? {};
  const firstPaths = new Set(first.fields.map(({ path }) => path));
  let { response: page, fields } = first;
  let [merged, sent]: unknown[] = [page];
  for (let count = 1; ; count++) {
    const next = await nextParameters(action, page);
    if (!Object.values(next).some(Boolean)) {
      const saysMore = Object.keys(page).some((key) => page[key] && (key === "IsTruncated" || NEXT_TOKEN.test(key)));
      return { fields, isComplete: !saysMore };
    }
    // GetLogEvents always has a token, and ends by giving back the one that it was sent.
    if (page.IsTruncated === false || same(next, sent)) return { fields, isComplete: true };

    const userPaginates = Object.keys(given).some((key) => given[key] !== null && (key in next || PAGE_SIZE.test(key)));
    if (!(isLookup(request) || isSearch(action)) || !needsNextPage(fields, userPaginates)) return { fields };
    const stop = (why: string) => ({ fields, problem: `stopped after page ${count}: ${why}` });
    if (count >= MAX_PAGES || fields.length >= MAX_FIELDS) {
      return stop(`the limit is ${MAX_PAGES} pages or ${MAX_FIELDS} fields. Narrow it with a filter`);
    }
    try {
      page = await sendWith(Object.fromEntries(Object.entries(next).filter(([, token]) => token)));
    } catch (error) {
      return stop(messageOf(error));
    }
    [merged, sent] = [mergePages(merged, page), next];
    fields = (await fieldsOf(merged, action.response)).map((it) => ({
      ...it,
      isFromLaterPage: !firstPaths.has(it.path),
    }));
  }
}
