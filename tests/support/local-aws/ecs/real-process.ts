import { Subprocess } from "../../processes/subprocess";
import type { Behaviour } from "./behaviour";
import { KILL_AFTER_MS } from "./timeline";

/** What stands for a container image: its working directory, and the variables that it sets, PATH among them. */
export interface Image {
  folder: string;
  env: NodeJS.ProcessEnv;
}

/**
 * Runs a task's command as a process, whose output and exit code become the container's. It needs the system's clock.
 * The process is not the first of its namespace, so SIGTERM acts as in a container that has an init process.
 */
export const realProcess =
  (images: Record<string, Image>): Behaviour =>
  (task) => {
    const { image: reference = "", entryPoint = [] } = task.container;
    const image = images[reference];
    if (!image) return { failsToStart: `CannotPullContainerError: ${reference}: not found` };

    let unfinishedLine = "";
    const [command = "", ...args] = [...entryPoint, ...task.command];
    const child = new Subprocess(command, args, {
      cwd: image.folder,
      env: { ...image.env, ...task.variables },
      onOutput(text) {
        const lines = (unfinishedLine + text).split("\n");
        unfinishedLine = lines.pop()!;
        if (lines.length > 0) task.log(...lines);
      },
    });
    child.result.then(
      ({ code }) => {
        if (unfinishedLine) task.log(unfinishedLine);
        task.release({ exitCode: code });
      },
      (error: Error) => task.release({ exitCode: null, reason: `CannotStartContainerError: ${error.message}` }),
    );
    task.onStop = () => {
      const timer = setTimeout(() => void child.kill(), KILL_AFTER_MS);
      const cancel = () => clearTimeout(timer);
      child.interrupt("SIGTERM").then(cancel, cancel);
    };
    // The process decides how it ends after SIGTERM, so the script must not.
    return { startupMs: 0, untilReleased: true, onSigterm: "ignore" };
  };
