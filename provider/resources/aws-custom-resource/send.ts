import { isDenied, LONG_CALL_MS, mayHaveHappened, messageOf, perClient, sdk, UnknownOutcomeError } from "../../aws";
import type { OperationContext } from "../../lifecycle";
import { getOrInsert, shorten, type JsonObject } from "../../primitives";
import { batchFailureIn, describeEntries, isMissing } from "./batches";
import { decodeBytes, isEncodedBytes, decodeUtf8 } from "./bytes";
import { executionErrorIn, isIgnored } from "./failures";
import { mayLackOutputPaths, readPages, type Pages, type NeedsNextPage } from "./pages";
import { actionsFor } from "./permissions";
import { hidesResponses, isLookup, type AwsCall, type AwsRequest, type Properties } from "./properties";
import { requestOf } from "./request";
import { fieldsOf, type Field } from "./response";
import { withPlainId } from "./result";
import { actionFor, isIdempotent } from "./service";

type CredentialProvider = () => Promise<object>;

/**
 * Calls with the same role get the same provider, so they share a client, which renews the credentials before they
 * expire.
 */
const providersOf = perClient(() => new Map<string, CredentialProvider>());

/**
 * The settings of a client that uses a request's `assumedRoleArn`. The deployment's own credentials assume that role.
 */
function assumedRoleSettings(request: AwsRequest, context: OperationContext): object {
  const { name, assumedRoleArn: RoleArn, externalId: ExternalId } = request;
  if (!RoleArn) return {};
  const { STSClient, AssumeRoleCommand } = sdk.sts;
  const sts = context.client(STSClient);
  const input = { RoleArn, ExternalId, RoleSessionName: context.resourceId };

  const assume: CredentialProvider = async () => {
    const { Credentials: given } = await sts.send(new AssumeRoleCommand(input)).catch((cause: unknown) => {
      throw new Error(`${name.replace(".waitFor", "")}.assumedRoleArn: cannot assume ${RoleArn}`, { cause });
    });
    return {
      accessKeyId: given?.AccessKeyId,
      secretAccessKey: given?.SecretAccessKey,
      sessionToken: given?.SessionToken,
      expiration: given?.Expiration,
    };
  };
  return { credentials: getOrInsert(providersOf(sts), JSON.stringify(input), () => assume) };
}

/** The time limit for all pages after the first, so that they cannot use up a Lambda function's time. */
const LATER_PAGES_TIMEOUT_MS = 60_000;

const MAY_HAVE_HAPPENED =
  "may have happened, and was not retried, since it may not be safe to call twice. Check whether it took effect before you deploy again";

const POLICY_ADVICE =
  "By default the Lambda function is allowed only each call's own action. List all the permissions that it needs in `policy`.";

/** Masks secret bytes as text too. The host knows them only as base64, but a response would repeat them as text. */
function hideSecretBytes(value: unknown, context: OperationContext): void {
  if (isEncodedBytes(value)) {
    const bytes = context.redact(String(value.$bytes)) === "[secret]" && decodeBytes(value);
    const text = bytes && decodeUtf8(bytes);
    if (text) context.hide(text);
  } else if (typeof value === "object" && value) for (const it of Object.values(value)) hideSecretBytes(it, context);
}

/** Sends one request, and reads a lookup's later pages. It throws AWS's error, or that of a function that it invoked. */
export async function sendRequest(
  request: AwsRequest,
  id: string,
  context: OperationContext,
  needsNextPage: NeedsNextPage,
  requestTimeout?: number,
): Promise<Pages> {
  const action = actionFor(request);
  const { name, parameters, region = context.region } = request;
  const idempotent = isIdempotent(request, action);
  const client = context.client(action.Client, { region, idempotent, ...assumedRoleSettings(request, context) });
  const input = requestOf(request, action.request, id) as JsonObject;
  hideSecretBytes(parameters, context);

  const response = (await client
    .send(new action.Command(input), { abortSignal: context.signal, requestTimeout })
    .catch((error: unknown) => {
      if (isDenied(error) && "$action" in (error as Error)) {
        Object.assign(error as Error, { $action: actionsFor(request, context).join(" and ") });
      }
      if (idempotent || !mayHaveHappened(error as Error) || isIgnored(error, request)) throw error;
      throw new UnknownOutcomeError(`${name}: ${action.name} ${MAY_HAVE_HAPPENED}`, { cause: error });
    })) as JsonObject;
  const fields = await fieldsOf(response, action.response);
  const thrown = executionErrorIn(action.name, fields);
  if (thrown) {
    const message = `${name}: ${shorten(context.redact(thrown.message), 1000)}`;
    throw Object.assign(new Error(message), { codes: thrown.codes });
  }
  const abortSignal = AbortSignal.any([context.signal, AbortSignal.timeout(LATER_PAGES_TIMEOUT_MS)]);
  const sendWith = (token: JsonObject) =>
    client.send(new action.Command({ ...input, ...token }), { abortSignal }) as Promise<JsonObject>;
  return readPages(request, action, { response, fields }, needsNextPage, sendWith);
}

/**
 * Adds advice on `policy` to a denial in Lambda mode. With `assumedRoleArn`, the function's policy is not the cause.
 */
export const withPolicyAdvice = (
  error: unknown,
  { assumedRoleArn }: AwsRequest,
  { mode }: OperationContext,
): unknown =>
  mode === "lambda" && !assumedRoleArn && isDenied(error) ? new Error(`${messageOf(error)}\n${POLICY_ADVICE}`) : error;

export interface CallResponse {
  /** After an ignored error there are none. */
  fields: Field[];
  /** What failed in a batch that has also made something, which must be stored. */
  failure?: string;
}

/** Makes a call. It throws unless the call has done all of its work, or has made something that must be stored. */
export async function callAws(
  call: AwsCall,
  id: string,
  properties: Properties,
  context: OperationContext,
): Promise<CallResponse> {
  const needsNextPage: NeedsNextPage = (fields, wantsOnePage) =>
    call.name !== "onDelete" && !wantsOnePage && mayLackOutputPaths(fields, call);
  const sent = await sendRequest(call, id, context, needsNextPage, LONG_CALL_MS).catch((error: unknown) => {
    if (!isIgnored(error, call)) throw withPolicyAdvice(error, call, context);
  });
  if (!sent) return { fields: [] };
  if (sent.problem) throw new Error(`${call.name}: ${messageOf(sent.problem)}`);

  const { entries, allFailed } = batchFailureIn(sent.response, call);
  // What is already gone has not failed to be deleted.
  const failed = entries.filter((it) => call.name !== "onDelete" || !isMissing(it));
  const failure = failed.length
    ? `${call.name}: ${describeEntries(failed, call, hidesResponses(properties), context)}\nIf that is no failure, match its code with ignoreErrorCodesMatching.`
    : undefined;
  if (failure && (allFailed || isLookup(call) || call.name === "onDelete")) throw new Error(failure);
  const fields = withPlainId(sent.fields, call, properties);
  if (!properties.cdk) return { fields, failure };
  const { apiVersion } = context.client(actionFor(call).Client).config as { apiVersion?: string };
  return { fields: [...(await fieldsOf({ apiVersion, region: call.region ?? context.region })), ...fields], failure };
}
