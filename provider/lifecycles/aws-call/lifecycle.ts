import { actionOf } from "../../aws/clients";
import { same } from "../../lifecycle/json";
import { defineLifecycle, type Result } from "../../lifecycle/lifecycle";
import { shorten } from "../../lifecycle/text";
import { check } from "./check";
import { callOf, callsOf, creatingCall, fromTemplate, idSourceOf, schema, type AwsCall } from "./properties";
import { isKept, type Field } from "./response";
import { send } from "./send";
import { actionFor } from "./service";

/** A response's fields, by dotted path. */
export type Data = Record<string, string>;

function resultOf(fields: Field[], { outputPaths }: AwsCall, secure: boolean | undefined): Result<Data> {
  const kept = fields.filter(({ path }) => isKept(path, outputPaths));
  return {
    data: Object.fromEntries(kept.map(({ path, value }) => [path, value])),
    secret: secure === true || kept.filter(({ secret }) => secret).map(({ path }) => path),
  };
}

/** Without its id, what the call made cannot be tracked. So the error shows the response, to find it by. */
function idIn(fields: Field[], responsePath: string, call: AwsCall, secure: boolean | undefined): string {
  const plain = fields.filter(({ secret }) => !secret);
  const id = plain.find(({ path }) => path === responsePath)?.value;
  if (id) return id;
  const shown = plain.map(({ path, value }) => (secure ? path : `${path}=${value}`)).join(", ");
  throw new Error(
    `${call.name}.physicalResourceId: ${responsePath} is absent, empty or a secret. The call was made, so remove by ` +
      `hand anything that it created. The response had: ${shorten(shown, 1000) || "no fields"}`,
  );
}

function namesAnother(fields: Field[], call: AwsCall, id: string): boolean {
  const { id: fixed, responsePath } = idSourceOf(call);
  return (fixed ?? fields.find(({ path }) => path === responsePath)?.value ?? id) !== id;
}

export const awsCall = defineLifecycle({
  type: "AwsCustomResource",
  schema,
  replaceOn: (input) => idSourceOf(creatingCall(input)),
  check,

  permissions(properties, context) {
    const actions = callsOf(properties).map((call) => actionFor(call, context));
    return [{ actions: [...new Set(actions.map(({ client, name }) => actionOf(client, `${name}Command`)))] }];
  },

  async create(properties, context): Promise<Result<Data>> {
    const call = creatingCall(properties);
    const { id = context.resourceId, responsePath } = idSourceOf(call);
    if (!call) return { id };
    const fields = await send(call, id, context);
    const { secure } = properties;
    return { ...resultOf(fields, call, secure), id: responsePath ? idIn(fields, responsePath, call, secure) : id };
  },

  async update(properties, context) {
    const { onCreate, onUpdate, secure, inTemplate } = properties;
    const { previous, id, log } = context;
    const call = callOf(properties, "onUpdate");
    const createChanged = !same(onCreate, previous.onCreate);
    if (call && (inTemplate || createChanged || !same(onUpdate, previous.onUpdate))) {
      const fields = await send(call, id, context);
      if (namesAnother(fields, call, id)) {
        log.warn(`onUpdate gave another physical id, but an update keeps ${id}. What else it made is not tracked.`);
      }
      return resultOf(fields, call, secure);
    }
    if (createChanged) log.warn("No call was made: onCreate has changed, but there is no onUpdate.");
    return { secret: secure };
  },

  deletes: ({ onDelete }) => onDelete !== undefined,
  async delete(properties, context) {
    const { id = context.resourceId, responsePath } = idSourceOf(creatingCall(properties));
    const call = callOf(properties, "onDelete");
    // CloudFormation also sends a Delete, with an id of its own making, for what was never created.
    const neverCreated = properties.inTemplate && !responsePath && context.id !== id;
    if (neverCreated) context.log.warn(`Nothing to delete: these properties never gave the id ${context.id}.`);
    else if (call) await send(call, context.id, context);
  },

  template: {
    regional: true,
    properties: fromTemplate,
    attributes: (data) => data as Data,
  },
});
