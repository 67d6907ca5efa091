import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { onLoopback, type LoopbackServer } from "../loopback";

export const VAULT_KEY = "hashivault://test";

/**
 * Stands in for Vault's transit engine, which only wraps a stack's data key. Pulumi encrypts the secrets itself, as it
 * does with a passphrase, but need not spend 0.3 s of each command on deriving the key.
 */
export function startVault(): Promise<LoopbackServer> {
  return onLoopback(
    createServer(async (request, response) => {
      const { plaintext, ciphertext } = (await json(request)) as Record<string, string>;
      const data = plaintext ? { ciphertext: plaintext } : { plaintext: ciphertext };
      response.setHeader("content-type", "application/json").end(JSON.stringify({ data }));
    }),
  );
}
