// How both hosts tell whether two resources stand for one thing, so that a delete never undoes what is still in use.
import { digest } from "../primitives";
import type { DeleteHooks } from "./built-in-hooks";

/** What a built-in's delete would do, as digests. */
export interface RequestKeys {
  /** The request that the delete makes. Two match if one is the start of the other. Absent if there is no delete. */
  request?: string;
  /** A new resource that has one of these may be this one's successor. */
  likeness?: string[];
}

/** Later releases compare the keys that they compute with those in state, so the digests' inputs must never change. */
export function requestKeysOf<Properties>(
  type: string,
  hooks: DeleteHooks<Properties>,
  properties: Properties,
  resource: { account: string; region: string; id: string },
): RequestKeys {
  const keysOf = (parts?: unknown[]) => parts?.map((part) => digest(type, part));
  return {
    request: keysOf(hooks.deleteKey?.(properties, resource))?.join(""),
    likeness: keysOf(hooks.likenessOf?.(properties)),
  };
}

export const isSameRequest = ({ request: a }: RequestKeys, { request: b }: RequestKeys): boolean =>
  a !== undefined && b !== undefined && (a.startsWith(b) || b.startsWith(a));

export const isAlike = ({ likeness: a = [] }: RequestKeys, { likeness: b = [] }: RequestKeys): boolean =>
  a.some((it) => b.includes(it));
