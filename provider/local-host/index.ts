// The entry point `pulumi-aws-custom-resources/local-host`. Every user's state requires it and calls `provider`.
import { systemClock } from "../lifecycle/clock";
import { printToEngine } from "./engine-log";
import { createProvider, type Provider } from "./provider";

export const provider: Provider = createProvider({ clock: systemClock, print: printToEngine });
