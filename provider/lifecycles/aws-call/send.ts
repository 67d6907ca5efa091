import { isDenied, messageOf } from "../../aws/errors";
import type { Context } from "../../lifecycle/context";
import { isObject, mapEntries } from "../../lifecycle/json";
import { conform } from "./model";
import type { AwsCall } from "./properties";
import { fieldsOf, type Field } from "./response";
import { actionFor, type Action } from "./service";

/** In `parameters`, this stands for the physical id, as in the CDK. */
const PHYSICAL_ID = "PHYSICAL:RESOURCEID:";

/** Some calls, such as invoking a function, take minutes, and a retry would make them twice. */
const TIMEOUT_MS = 900_000;

const POLICY_ADVICE = "By default a function is allowed each call's own name. Say in `policy` what IAM needs.";

function withId(value: unknown, id: string | undefined): unknown {
  if (Array.isArray(value)) return value.map((item) => withId(item, id));
  if (isObject(value)) return mapEntries(value, (key, item) => [key, withId(item, id)]);
  return value === PHYSICAL_ID ? id : value;
}

/** What the SDK is given. To check a call before there is an id, leave that out. */
export const requestOf = ({ name, parameters = {} }: AwsCall, { request }: Action, id?: string): unknown =>
  conform(withId(parameters, id), request, `${name}.parameters`);

/** Only an answer from AWS can be ignored: a call that never got there has no error code. */
function isIgnored(error: unknown, { ignoreErrorCodesMatching: pattern }: AwsCall): boolean {
  const { name, Code = name, $fault } = error as Error & { Code?: string; $fault?: string };
  return Boolean(pattern && $fault && [name, Code].some((code) => new RegExp(pattern).test(code)));
}

/** Makes a call, and returns the fields of its response. An ignored error has none. */
export async function send(call: AwsCall, id: string, context: Context): Promise<Field[]> {
  const action = actionFor(call, context);
  const command = new action.Command(requestOf(call, action, id));
  const options = { abortSignal: context.signal, requestTimeout: TIMEOUT_MS };
  const response = await action.client.send(command, options).catch((error: unknown) => {
    if (isIgnored(error, call)) return {};
    throw context.mode === "lambda" && isDenied(error) ? new Error(`${messageOf(error)}\n${POLICY_ADVICE}`) : error;
  });
  return fieldsOf(response);
}
