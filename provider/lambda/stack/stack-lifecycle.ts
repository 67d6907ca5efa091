import * as v from "valibot";
import { defineLifecycle } from "../../lifecycle";
import { digest } from "../../primitives";
import { fields, text, texts } from "../../primitives/validators";
import { Stack } from "./stack";

/**
 * Owns a component's stack. Creating it only reserves the name, which is its `resourceId`. So it is in Pulumi's state
 * before the stack exists, and neither a failure, a kill nor a change of mode can leave that stack behind.
 */
export const stackLifecycle = defineLifecycle({
  type: "Stack",
  // The default tags are pinned, so that a change of them is an update.
  // Their values may be secrets, and go into a digest.
  schema: fields({ tagKeys: v.optional(texts), tagsDigest: v.optional(text), cloudFormationRoleArn: v.optional(text) }),
  check(_, { defaultTags }) {
    const tagKeys = Object.keys(defaultTags).sort();
    return tagKeys.length ? { tagKeys, tagsDigest: digest(defaultTags) } : undefined;
  },
  // The preview of the component's job describes the change, so this one prints nothing.
  preview: { create: () => false, update: () => false, delete: () => false },
  create: () => undefined,
  update({ cloudFormationRoleArn }, context) {
    const { resourceId, previous, log } = context;
    if (previous.cloudFormationRoleArn && !cloudFormationRoleArn) {
      log.warn(
        `CloudFormation cannot take a service role off a stack, and goes on using ${previous.cloudFormationRoleArn}. ` +
          "Keep that role until the stack is deleted, or set custom-resources:cloudFormationRoleArn to another.",
      );
    }
    return new Stack(resourceId, context, { cloudFormationRoleArn }).updateTags(previous.tagKeys);
  },
  delete: ({ cloudFormationRoleArn }, context) =>
    new Stack(context.resourceId, context, { cloudFormationRoleArn }).remove(),
});
