// The components' children, which are custom resources of this package. The local host serves them.
import type * as pulumi from "@pulumi/pulumi";
import { isObject, mapChildren, runCommonJs, SIGNATURE_KEY, type JsonObject } from "../../provider/primitives";
import { providerFor } from "../../provider/pulumi";
import { NONCE_STUB, parseUrn, pluginType } from "../../provider/pulumi/protocol";

const host = providerFor(pluginType);

/** A plugin is sent secrets and resources in envelopes. The host takes them as a dynamic provider does, unwrapped. */
function unwrap(value: unknown): unknown {
  const isEnvelope = isObject(value) && SIGNATURE_KEY in value && ("value" in value || "urn" in value);
  return isEnvelope ? unwrap(value.id ?? value.urn ?? value.value) : mapChildren(value, unwrap);
}

type Methods = Omit<typeof host, "configure">;

const stub = (runCommonJs(NONCE_STUB, __filename) as { handler(): Pick<Methods, "create" | "diff"> }).handler();

/** The provider that a Node program stores for a nonce, with what Pulumi adds to every dynamic provider. */
const nonce: Methods = {
  ...stub,
  check: (_, inputs) => Promise.resolve({ inputs }),
  create: async (inputs) => ({ ...(await stub.create(inputs)), outs: { __provider: inputs.__provider } }),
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
  (providerOf(urn) === nonce ? properties : unwrap(properties)) as JsonObject;

export const children: Omit<pulumi.provider.Provider, "version"> = {
  check: (urn, olds, news) => providerOf(urn).check(inputFor(urn, olds), inputFor(urn, news)),
  diff: (id, urn, olds, news) => providerOf(urn).diff(id, inputFor(urn, olds), inputFor(urn, news)),
  create: (urn, inputs) => providerOf(urn).create(inputFor(urn, inputs)),
  update: (id, urn, olds, news) => providerOf(urn).update(id, inputFor(urn, olds), inputFor(urn, news)),
  read: (id, urn, outputs) => providerOf(urn).read(id, inputFor(urn, outputs)),
  delete: (id, urn, outputs) => providerOf(urn).delete(id, inputFor(urn, outputs)),
};
