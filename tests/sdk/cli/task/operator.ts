// Runs the `task` command in this process, on the state that a LocalResource has left.
import { isObject, mapEntries, SIGNATURE_KEY } from "../../../../provider/primitives";
import { dynamicType } from "../../../../provider/pulumi/protocol";
import { secret } from "../../../../provider/pulumi/stored-state";
import { runTask, type Shell } from "../../../../sdk/cli/task";
import type { LocalResource } from "../../../provider/pulumi/local-resource";
import { rule as taskRule, type World } from "../../../provider/resources/ecs-run-task/world";

export const urnOf = (name: string) => `urn:pulumi:dev::test::custom-resources:index:ECSRunTask::${name}`;

/** Writes secrets as `--show-secrets` does. */
function exported(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(exported);
  if (!isObject(value)) return value;
  if (SIGNATURE_KEY in value && "value" in value)
    return { [SIGNATURE_KEY]: value[SIGNATURE_KEY], plaintext: JSON.stringify(exported(value.value)) };
  return mapEntries(value, (key, it) => [key, exported(it)]);
}

export function childrenOf(resource: LocalResource<unknown>, typeOf = dynamicType): object[] {
  const { state, kept, dependencies } = resource;
  const attempt = resource["attempt"];
  const history = { outputs: { __last: secret({ ...kept.last, history: kept.history }) } };
  return [
    attempt && { type: typeOf("Attempt"), ...attempt },
    state && { type: typeOf("ECSRunTask"), ...state },
    { type: "custom-resources:index:History", ...history },
  ].flatMap((it) => (it ? { ...it, parent: dependencies.component } : []));
}

export const stateWith = (resources: object[]) => JSON.stringify(exported({ deployment: { resources } }));

export interface Outcome {
  code: number;
  stdout: string;
  stderr: string;
}

export class Operator {
  /** What the command that is running has printed so far. */
  stdout = "";
  pressCtrlC?: () => void;

  constructor(
    private readonly dependencies: Pick<Shell, "clock" | "requestHandler">,
    public state: () => string,
  ) {}

  async task(line: string): Promise<Outcome> {
    const outcome = { code: 0, stdout: "", stderr: "" };
    outcome.code = await runTask(line.split(" "), {
      ...this.dependencies,
      exportState: async () => this.state(),
      trap: (handler) => ((this.pressCtrlC = handler), () => (this.pressCtrlC = undefined)),
      stdout: (text) => (this.stdout = outcome.stdout += text),
      stderr: (text) => (outcome.stderr += text),
    });
    return outcome;
  }

  async runs(): Promise<Record<string, unknown>[]> {
    const { code, stdout, stderr } = await this.task("list migrate --json");
    if (code) throw new Error(stderr);
    return JSON.parse(stdout)[0].runs;
  }

  /** Each run as its number or its kind, its release and its outcome. */
  async summary(): Promise<string[]> {
    const runs = await this.runs();
    return runs.map(({ number, kind, oncePer, outcome }) =>
      [number ?? kind, oncePer, outcome].filter(Boolean).join(" "),
    );
  }
}

/** Declares a test with a task named "migrate", and somebody who types commands about it. */
export function rule(name: string, test: (world: World, operator: Operator) => Promise<unknown>): void {
  taskRule(name, (world) => {
    const { clock, aws, resource } = world;
    resource.dependencies.component = urnOf("migrate");
    return test(
      world,
      new Operator({ clock, requestHandler: aws.requestHandler }, () => stateWith(childrenOf(resource))),
    );
  });
}
