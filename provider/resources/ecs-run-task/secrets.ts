// ECS shows a task's overrides and tags to anyone who may describe it, so they cannot hold a secret.

const READABLE_ARGS = ["command", "environment", "containerOverrides", "onDelete", "tags"];

/** Why a task cannot have secrets at these paths of its args, if that is so. */
export function problemInSecrets(paths: string[][]): string | undefined {
  const exposed = paths.filter(([key = ""]) => READABLE_ARGS.includes(key));
  if (!exposed.length) return undefined;
  return (
    `${exposed.map((path) => path.join(".")).join(", ")}: anyone who may describe the task could read this secret. ` +
    "Pass it through the task definition's `secrets` instead. If the value is safe to show, wrap it in pulumi.unsecret."
  );
}
