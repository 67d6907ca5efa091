import type { Data as Dictionary } from "../../../provider/lifecycles/parse-dict/lifecycle";
import type { Data as Parameter } from "../../../provider/lifecycles/ssm-parameter/lifecycle";
import { LocalAws, VirtualClock, type LocalAwsOptions } from "../../local-aws";
import { LocalResource, type Surroundings } from "../../local-host/local-resource";

export interface Reads {
  dictionary: LocalResource<Dictionary>;
  parameter: LocalResource<Parameter>;
}

export function readsIn(surroundings: Surroundings): Reads {
  return {
    dictionary: new LocalResource({ type: "SsmParseDict" }, surroundings),
    parameter: new LocalResource({ type: "GuGetSSMParameter" }, surroundings),
  };
}

/** An empty local AWS on a virtual clock, and a read of each kind that has not been deployed yet. */
export function localReads(options: LocalAwsOptions = {}): Reads & { aws: LocalAws } {
  const aws = new LocalAws({ clock: new VirtualClock(), ...options });
  return { aws, ...readsIn({ clock: aws.clock, requestHandler: aws.requestHandler }) };
}

export const numbered = (count: number, prefix = "/p/"): string[] =>
  Array.from({ length: count }, (_, at) => prefix + String(at).padStart(5, "0"));
