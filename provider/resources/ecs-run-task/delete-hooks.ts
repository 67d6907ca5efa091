// What a task's onDelete acts on. Both hosts compare that with the tasks that stay.
import type { DeleteHooks } from "../../lifecycle";
import type { Properties } from "./properties";
import { familyOf, shortName } from "./task-state";

export const deleteHooks: DeleteHooks<Properties> = {
  deleteKey({ cluster, taskDefinition, containerName, onDelete }, { account, region }) {
    const key = [account, region, shortName(cluster), familyOf(taskDefinition), onDelete];
    return onDelete && [key, ...(containerName === undefined ? [] : [containerName])];
  },
  likenessOf: ({ command, environment, containerOverrides, onDelete }) => [
    { command, environment, containerOverrides },
    ...(onDelete ? [{ onDelete }] : []),
  ],
};
