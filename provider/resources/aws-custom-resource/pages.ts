// Reads all pages of a lookup. Services name their tokens in many ways, and the SDK has a paginator for only some.
import { same, type JsonObject } from "../../primitives";
import { isPlainObject, mergePages } from "./merge-pages";
import { isLookup, type AwsRequest } from "./properties";
import { fieldsOf, isUnderAnyPath, type Field } from "./response";
import { isOptional } from "./sdk-schema";
import { isSearch, type Action } from "./service";

const MAX_PAGES = 100;
/** The fields are limited, since every one is stored in Pulumi's state. */
const MAX_FIELDS = 10_000;

const PAGE_SIZE = /^(limit|pageSize|max(Items|Keys|Parts|Records|Results|Uploads))$/i;
const TOKEN = /^(next\w*|pagination|continuation)Token$|marker$|^position$/i;
const SAYS_MORE = /^(isTruncated|hasMore\w*|next(Page|Continuation)?(Token|Marker))$/i;

/** Whether to read another page. `wantsOnePage` says that the user's parameters ask for a single one. */
export type NeedsNextPage = (fields: Field[], wantsOnePage: boolean) => boolean;

/** Whether another page could add to what `outputPaths` keeps. It cannot add to a value, or to an item of a list. */
export const mayLackOutputPaths = (fields: Field[], { outputPaths }: AwsRequest): boolean =>
  !outputPaths?.every((kept) =>
    fields.some(({ path }) => (/\.\d+(\.|$)/.test(kept) ? isUnderAnyPath(path, [kept]) : path === kept)),
  );

export interface Pages {
  /** The pages as one response. */
  response: JsonObject;
  fields: Field[];
  /** The last page has been read. */
  isComplete?: boolean;
  /** Why a page that was needed has not been read. */
  problem?: Error;
}

/** A page's own fields, and those of a structure that wraps its list, as in CloudFront. */
function pagingFieldsOf(page: JsonObject, { response }: Action): JsonObject {
  const wrappers = Object.entries(page).filter(
    ([key, value]) => isPlainObject(value) && response?.getMemberSchemas()[key]?.isStructSchema() !== false,
  );
  return Object.assign({}, ...wrappers.map(([, value]) => value), page) as JsonObject;
}

/** The parameters that ask for the next page, by the names that services use. A part without a value is undefined. */
function tokensByName({ request, response }: Action, paging: JsonObject): JsonObject {
  const keyOf = (name: string) => Object.keys(paging).find((key) => key.toLowerCase() === name.toLowerCase());
  const tokens = (request ? Object.keys(request.getMemberSchemas()) : ["NextToken", "nextToken"]).flatMap((name) => {
    const stem = name.replace(/^(Exclusive)?Start/, "");
    const [next, evaluated] = [keyOf(`Next${stem}`), keyOf(`LastEvaluated${stem}`)];
    // Where a response has both NextMarker and Marker, the second only repeats the request.
    const isNamedNext = next ?? response?.getMemberSchemas()[`Next${stem}`];
    if (name === `ExclusiveStart${stem}` && evaluated) return [[name, paging[evaluated]]];
    if (isNamedNext)
      return paging.IsTruncated || /(page|^)token$/i.test(name) || TOKEN.test(name) ? [[name, paging[next ?? ""]]] : [];
    return TOKEN.test(name) ? [[name, paging[name]]] : [];
  });
  return Object.fromEntries(tokens) as JsonObject;
}

/** A paginator reveals the names of its token and its page size only by using them, so its client here sends nothing. */
async function tokensOfPaginator({ paginate, Client }: Action, page: JsonObject): Promise<JsonObject | undefined> {
  let next: JsonObject | undefined;
  const send = ({ input }: { input: JsonObject }) => ((next = { ...input }), page);
  const pages = paginate?.({ client: Object.create(Client.prototype as object, { send: { value: send } }) }, {});
  await pages?.next();
  await pages?.next();
  return next;
}

/** Whether sending a request again changes nothing. DynamoDB reads and writes with one action. */
const onlyReads = (request: AwsRequest, action: Action) =>
  isLookup(request) ||
  isSearch(action) ||
  action.paginate ||
  /^\s*select\b/i.test(String(request.parameters?.Statement));

/** Reads the pages after the first. If one cannot be read, it returns the problem, since a wait may try again. */
export async function readPages(
  request: AwsRequest,
  action: Action,
  first: Pages,
  needsNextPage: NeedsNextPage,
  sendWith: (parameters: JsonObject) => Promise<JsonObject>,
): Promise<Pages> {
  if (!onlyReads(request, action)) return { ...first, isComplete: true };
  const given = request.parameters ?? {};
  const pages = [first.response];
  for (let page = first.response, sent: unknown; ;) {
    const paging = pagingFieldsOf(page, action);
    const ofPaginator = await tokensOfPaginator(action, page);
    const next = ofPaginator ?? tokensByName(action, paging);
    // GetLogEvents always has a token, and ends by giving back the one that it was sent.
    const isRepeated = same(next, sent);
    const canGoOn = paging.IsTruncated !== false && !isRepeated && Object.values(next).some(Boolean);
    const saysMore =
      paging.IsTruncated ?? (!isRepeated && Object.keys(paging).some((it) => paging[it] && SAYS_MORE.test(it)));
    const isComplete = !canGoOn && !saysMore;
    // A page size that the action requires is not the user's choice.
    const wantsOnePage = Object.keys(given).some(
      (key) =>
        given[key] !== null &&
        (key in { ...ofPaginator } || PAGE_SIZE.test(key) || TOKEN.test(key)) &&
        isOptional(key, action.request),
    );

    const isAsReceived = pages.length === 1 && (isComplete || wantsOnePage);
    const response = isAsReceived ? page : mergePages(pages, isComplete);
    const fields = isAsReceived ? first.fields : await fieldsOf(response, action.response);
    const result = { response, fields, isComplete };
    if (isComplete || !needsNextPage(fields, wantsOnePage)) return result;

    const stop = (why: string, cause?: unknown) => ({
      ...result,
      problem: new Error(`${action.name} stopped after page ${pages.length}, with a part of its answer${why}`, {
        cause,
      }),
    });
    const advice = "Narrow it with a filter or with outputPaths, or give a page size to ask for one page.";
    if (!canGoOn) return stop(`: it has more pages, and no token for them. ${advice}`);
    if (pages.length >= MAX_PAGES || fields.length >= MAX_FIELDS) {
      return stop(`: the limit is ${MAX_PAGES} pages or ${MAX_FIELDS} fields. ${advice}`);
    }
    try {
      // The paginator's page size has no value, and must not replace the user's.
      page = await sendWith(
        Object.fromEntries(Object.entries(next).filter(([, token]) => token !== undefined || !ofPaginator)),
      );
    } catch (error) {
      return stop("", error);
    }
    // A service may answer its last token with the same page again.
    if (!same(page, pages.at(-1))) pages.push(page);
    sent = next;
  }
}
