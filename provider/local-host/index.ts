// The entry point `pulumi-aws-custom-resources/local-host`. Every user's state requires it and calls `provider`.
import { systemClock } from "../lifecycle/clock";
import { printToEngine } from "./engine-log";
import { createProvider, type Provider } from "./provider";

const host = createProvider({ clock: systemClock, print: printToEngine });

/** For these methods Pulumi also prints an error's text and stack, which would say it all three times. */
function once(error: unknown): never {
  throw Object.assign(error as Error, { toString: () => "custom-resources", stack: "see the resource's error" });
}

export const provider: Provider = {
  ...host,
  diff: (...args) => host.diff(...args).catch(once),
  read: (...args) => host.read(...args).catch(once),
  delete: (...args) => host.delete(...args).catch(once),
};
