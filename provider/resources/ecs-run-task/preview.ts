import type { Preview } from "../../lifecycle";
import { shortName } from "./arns";
import type { Properties } from "./properties";

/** As a shell would take it. */
const quoted = (word: string) => (/^([\w@%+=:,./-]+|\[secret\])$/.test(word) ? word : JSON.stringify(word));

export const preview: Preview<Properties> = {
  action(operation, { cluster, taskDefinition, command, onDelete }) {
    if (operation === "delete" && !onDelete) return undefined;
    const words = [(operation === "delete" ? onDelete?.command : command) ?? []].flat();
    const what = words.length ? `\`${words.map(quoted).join(" ")}\`` : shortName(taskDefinition);
    return `run ${what} in ${shortName(cluster)}`;
  },
};
