import type { DictionaryData as Dictionary } from "../../../../provider/resources/parse-dict";
import type { ParameterData as Parameter } from "../../../../provider/resources/ssm-parameter";
import { LocalAws, VirtualClock, type LocalAwsOptions } from "../../../support/local-aws";
import { LocalResource, type DeploymentOptions } from "../../pulumi/local-resource";

export interface Reads {
  dictionary: LocalResource<Dictionary>;
  parameter: LocalResource<Parameter>;
}

export function readsIn(dependencies: DeploymentOptions): Reads {
  return {
    dictionary: new LocalResource({ type: "SsmParseDict" }, dependencies),
    parameter: new LocalResource({ type: "GuGetSSMParameter" }, dependencies),
  };
}

/** An empty local AWS on a virtual clock, and a read of each kind that has not been deployed yet. */
export function localReads(options: LocalAwsOptions = {}): Reads & { aws: LocalAws } {
  const aws = new LocalAws({ clock: new VirtualClock(), ...options });
  return { aws, ...readsIn({ clock: aws.clock, requestHandler: aws.requestHandler }) };
}

export const numbered = (count: number, prefix = "/p/"): string[] =>
  Array.from({ length: count }, (_, at) => prefix + String(at).padStart(5, "0"));
