import type { LocalAws } from "../local-aws";
import type { Surroundings } from "../local-host/local-resource";

/** Calls use no socket, and wait on the local AWS's clock. */
export const inProcess = ({ clock, requestHandler }: LocalAws): Surroundings => ({ clock, requestHandler });
