import type { Stack, Tag } from "@aws-sdk/client-cloudformation";
import { isDenied, isRefusal } from "../../aws";
import { same } from "../../primitives";
import { StackFailure } from "./events";

type Tagged = Pick<Stack, "Tags">;

const tagsOf = (stack?: Tagged) => Object.fromEntries((stack?.Tags ?? []).map(({ Key = "", Value }) => [Key, Value]));

export const hasTags = (stack: Tagged | undefined, Tags: Tag[]): boolean => same(tagsOf(stack), tagsOf({ Tags }));

/**
 * The stack's tags with the default tags added, or undefined if that changes nothing. Tags that others have added stay.
 */
export function newTags(
  stack: Tagged | undefined,
  defaultTags: Record<string, string>,
  earlierKeys: string[] = [],
): Tag[] | undefined {
  const kept = Object.entries(tagsOf(stack)).filter(([key]) => !earlierKeys.includes(key));
  const tags = Object.entries({ ...Object.fromEntries(kept), ...defaultTags })
    // Unlike most resources, a stack takes no tag without a value.
    .filter(([, value]) => value)
    .map(([Key, Value]) => ({ Key, Value }));
  return hasTags(stack, tags) ? undefined : tags;
}

/** ARNs and stack names are ignored, because they may contain the word "tag". */
const mentionsTags = (reason: string) =>
  /\btag(s|ging)?\b|:(Un|List)?tag/i.test(reason.replace(/arn:\S+|pulumi-[\w-]+/g, ""));

/**
 * Whether tags may be why an operation failed before its custom resource was called. A stack passes them on to the
 * function, its role and its log group. A denial by a condition on tags does not mention them.
 */
export function mayBeCausedByTags(error: unknown): boolean {
  if (error instanceof StackFailure)
    return /^AWS::(IAM|Lambda|Logs)::/.test(error.resourceType) && mentionsTags(error.message);
  const { $action = "", message = "" } = error as { $action?: string; message?: string };
  return /:(Create|Update)Stack$/.test($action) && isRefusal(error) && (isDenied(error) || mentionsTags(message));
}
