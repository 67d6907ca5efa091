import type { LocalAws } from "../../support/local-aws";
import type { DeploymentOptions } from "../pulumi/local-resource";

/** Calls use no socket, and wait on the local AWS's clock. */
export const inProcess = ({ clock, requestHandler }: LocalAws): DeploymentOptions => ({ clock, requestHandler });
