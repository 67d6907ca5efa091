import { defineLifecycle } from "../../lifecycle/lifecycle";
import { Stack } from "../../stack/stack";
import { fields } from "../../lifecycle/schema";

/**
 * Owns a component's stack. Creating it only reserves the name, which is its `resourceId`. So it is in Pulumi's state
 * before the stack exists, and neither a failure, a kill nor a change of mode can leave that stack behind.
 */
export const ownStack = defineLifecycle({
  type: "Stack",
  schema: fields({}),
  create: () => undefined,
  delete: (_, context) => new Stack(context.resourceId, context).remove(),
});
