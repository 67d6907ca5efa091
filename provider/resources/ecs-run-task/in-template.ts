// ECSRunTask as a shared function has it: lifecycle.ts, and what a resource in a template needs beyond that.
import { defineLifecycle } from "../../lifecycle";
import { check } from "./check";
import { deleteHooks } from "./delete-hooks";
import { ecsRunTask } from "./lifecycle";
import { fromTemplate } from "./template-properties";

export const inTemplate = defineLifecycle({
  ...ecsRunTask,
  ...deleteHooks,
  onMove: "create",
  check,
  deletes: ({ onDelete }) => onDelete !== undefined,
  template: {
    regional: true,
    properties: fromTemplate,
    attributes: ({ taskArn, exitCode }, { id, template }) => ({
      TaskArn: taskArn ?? id,
      // If an update ran nothing, the last run still applies. If we waited for that run, its exit code was 0.
      ExitCode: String(exitCode ?? (String(template.Wait) === "false" ? "" : 0)),
    }),
    // After a new physical id, CloudFormation sends a Delete for the old one, which must not run OnDelete.
    takesNewId: (properties, previous) => !properties.onDelete && !previous.onDelete,
  },
});
