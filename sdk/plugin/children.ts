// The components' children, which are custom resources of this package. The local host serves them.
import { randomUUID } from "node:crypto";
import type * as pulumi from "@pulumi/pulumi";
import { isObject, mapEntries, SIGNATURE_KEY, type JsonObject } from "../../provider/primitives";
import { providerFor } from "../../provider/pulumi";
import { parseUrn, pluginType } from "../../provider/pulumi/protocol";

const host = providerFor(pluginType);

/** A plugin is sent secrets and resources in envelopes. The host takes them as a dynamic provider does, unwrapped. */
function unwrap(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unwrap);
  if (!isObject(value)) return value;
  if (SIGNATURE_KEY in value && ("value" in value || "urn" in value))
    return unwrap(value.id ?? value.urn ?? value.value);
  return mapEntries(value, (key, item) => [key, unwrap(item)]);
}

const unwrapProperties = (properties: unknown) => unwrap(properties) as JsonObject;

/** The plugin's counterpart of `NONCE_STUB`. */
const nonce: Omit<typeof host, "configure"> = {
  check: (_, inputs) => Promise.resolve({ inputs }),
  diff: () => Promise.resolve({ changes: false }),
  create: ({ label, __provider }) => Promise.resolve({ id: `${String(label)}/${randomUUID()}`, outs: { __provider } }),
  update: (_, outs) => Promise.resolve({ outs }),
  read: (id, props) => Promise.resolve({ id, props }),
  delete: () => Promise.resolve(),
};

/**
 * This matches Node's type token too.
 * A child that is replaced as it moves to Node has that token when the plugin deletes it.
 */
const providerOf = (urn: string) => (parseUrn(urn).type.endsWith(":Nonce") ? nonce : host);

/** The nonce hands back what it gets, so its secrets stay in their envelopes. */
const inputFor = (urn: string, properties: unknown) =>
  providerOf(urn) === nonce ? (properties as JsonObject) : unwrapProperties(properties);

export const children: Omit<pulumi.provider.Provider, "version"> = {
  check: (urn, olds, news) => providerOf(urn).check(inputFor(urn, olds), inputFor(urn, news)),
  diff: (id, urn, olds, news) => providerOf(urn).diff(id, inputFor(urn, olds), inputFor(urn, news)),
  create: (urn, inputs) => providerOf(urn).create(inputFor(urn, inputs)),
  update: (id, urn, olds, news) => providerOf(urn).update(id, inputFor(urn, olds), inputFor(urn, news)),
  read: (id, urn, outputs) => providerOf(urn).read(id, inputFor(urn, outputs)),
  delete: (id, urn, outputs) => providerOf(urn).delete(id, inputFor(urn, outputs)),
};
