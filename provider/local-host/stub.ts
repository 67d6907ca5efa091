// The text that Pulumi stores as a dynamic resource's provider, and evaluates in the program's folder.
//
// Pulumi would make such a text by serialising a closure. Ours is written out: it stays the same in every release and
// under every package manager, holds no path, costs no start-up time, and always runs the code that is installed.

export const PROVIDER_STUB = 'exports.handler = () => require("pulumi-aws-custom-resources/local-host").provider;';

/** A resource that is nothing but a random id. */
export const NONCE_STUB =
  'exports.handler = () => ({ create: async () => ({ id: require("node:crypto").randomUUID() }) });';
