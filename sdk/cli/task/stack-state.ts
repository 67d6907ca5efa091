// Finds the tasks in a stack's state, as `pulumi stack export` prints it.
import { execFile } from "node:child_process";
import { getOrInsert, isObject, SIGNATURE_KEY, suggest, type JsonObject } from "../../../provider/primitives";
import { stateReader } from "../../../provider/pulumi";
import { dynamicType, parseAttempts, parseUrn, pluginType } from "../../../provider/pulumi/protocol";
import type { Attempt, Inputs, LastJob, Outputs } from "../../../provider/pulumi/protocol";

/** A shorter secret would be part of many a line by chance. A task's own secrets are masked whatever their length. */
const MIN_SECRET_LENGTH = 8;

interface Resource {
  type: string;
  id?: string;
  parent?: string;
  /** It has been replaced, and waits for its deletion. */
  delete?: boolean;
  inputs?: JsonObject;
  outputs?: JsonObject;
}

interface Checkpoint {
  manifest?: { time?: string };
  resources?: Resource[];
  pending_operations?: { type: string; resource: Resource }[];
}

/** What the state holds of one ECSRunTask. */
export interface StoredTask {
  urn: string;
  name: string;
  /** The job, which has no `data` if it has never succeeded. */
  job?: { id: string; record: Outputs };
  attempts: Attempt[];
  history?: string;
  last?: LastJob;
  /** The args that were deployed, or else those that a deployment last set out to deploy. */
  inputs: Inputs;
}

export interface StackState {
  tasks: StoredTask[];
  /** The lines of the secret texts of every resource, any of which a log may show. */
  secrets: string[];
  /** The texts inside secret maps and lists. Many are ordinary words, so only a log has them masked. */
  parts: string[];
}

/** An export takes no lock. It needs `--show-secrets`, because the history and the AWS settings are secrets. */
export function exportWithPulumi(stack: string | undefined): Promise<string> {
  const args = ["stack", "export", "--show-secrets", "--non-interactive", ...(stack ? [`--stack=${stack}`] : [])];
  const env = { PULUMI_SKIP_UPDATE_CHECK: "true", ...process.env };
  return new Promise((resolve, reject) => {
    execFile("pulumi", args, { env, maxBuffer: Infinity }, (error, stdout, stderr) => {
      const cause = error?.code === "ENOENT" ? "there is no `pulumi` on PATH. Install the Pulumi CLI." : stderr.trim();
      if (error) reject(new Error(`Cannot read the stack's state: ${cause.replace(/^error: /m, "")}`));
      else resolve(stdout);
    });
  });
}

function addLines(value: unknown, lines: Set<string>): void {
  if (typeof value === "object" && value) for (const it of Object.values(value)) addLines(it, lines);
  if (typeof value !== "string") return;
  for (const line of value.split("\n")) if (line.trim().length >= MIN_SECRET_LENGTH) lines.add(line.trim());
}

function parseWithSecrets(text: string, secrets: Set<string>, parts: Set<string>): unknown {
  return JSON.parse(text, (key, value: unknown) => {
    if (!isObject(value) || !value[SIGNATURE_KEY] || typeof value.plaintext !== "string") return value;
    const secret = parseWithSecrets(value.plaintext, secrets, parts);
    if (typeof secret === "string") addLines(secret, secrets);
    // A component's own records are secrets as a whole, whatever they hold.
    else if (!key.startsWith("__")) addLines(secret, parts);
    return secret;
  });
}

const isOfKind = ({ type }: Resource, kind: string) =>
  [dynamicType(kind), pluginType(kind), `custom-resources:index:${kind}`].includes(type);

/** A release before format 4 stored no attempts, so only the engine's pending operation shows that it was killed. */
function pendingAttemptsOf({ manifest, pending_operations = [] }: Checkpoint, urn: string, job?: Outputs): Attempt[] {
  return pending_operations.flatMap(({ type, resource }, at) => {
    if (resource.parent !== urn || !isOfKind(resource, "ECSRunTask")) return [];
    const inputs = stateReader.fromStored(resource.inputs ?? {});
    // Pulumi keeps a pending create in state after a later deployment has made the resource.
    const isOpen = type === "updating" || (type === "creating" && inputs.nonce !== job?.nonce);
    return isOpen ? [{ id: `pending-${at}`, time: new Date(manifest?.time ?? 0).toISOString(), inputs }] : [];
  });
}

function taskOf(checkpoint: Checkpoint, urn: string, children: Resource[]): StoredTask[] {
  const childOf = (kind: string) => children.find((it) => isOfKind(it, kind) && !it.delete);
  const [stored, attempt] = [childOf("ECSRunTask"), childOf("Attempt")];
  const job = stored && { id: stored.id ?? "", record: stateReader.fromStored(stored.outputs ?? {}) };
  const attempts = attempt
    ? parseAttempts(attempt.outputs?.__attempts as string | undefined)
    : pendingAttemptsOf(checkpoint, urn, job?.record);
  const keptIn = (kind: string) => childOf(kind)?.outputs?.__last as (LastJob & { history?: string }) | undefined;
  const { history, ...last } = { ...keptIn("Nonce"), ...keptIn("History") };
  const replaced = job?.record.replaced ? (JSON.parse(job.record.replaced) as Outputs) : undefined;
  const inputs = job?.record.data ? job.record : (replaced ?? attempts.at(-1)?.inputs ?? job?.record);
  return inputs ? [{ urn, name: parseUrn(urn).name, job, attempts, history, last, inputs }] : [];
}

export function parseState(text: string): StackState {
  const [secrets, parts] = [new Set<string>(), new Set<string>()];
  let checkpoint: Checkpoint;
  try {
    checkpoint = (parseWithSecrets(text, secrets, parts) as { deployment?: Checkpoint }).deployment ?? {};
  } catch {
    // The parser's own message quotes its input.
    throw new Error("Cannot read the stack's state: `pulumi stack export` has not printed JSON.");
  }
  const children = new Map<string, Resource[]>();
  for (const resource of checkpoint.resources ?? []) {
    const { parent = "" } = resource;
    if (parseUrn(parent).type.endsWith("custom-resources:index:ECSRunTask"))
      getOrInsert(children, parent, () => []).push(resource);
  }
  const tasks = [...children].flatMap(([urn, all]) => taskOf(checkpoint, urn, all));
  return {
    tasks: tasks.sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })),
    secrets: [...secrets],
    parts: [...parts],
  };
}

export function taskNamed({ tasks }: StackState, name: string): StoredTask {
  const [task, ...others] = tasks.filter((it) => it.name === name || it.urn === name);
  if (task && !others.length) return task;
  if (task) {
    const urns = [task, ...others].map(({ urn }) => `\n  ${urn}`).join("");
    throw new Error(`Several tasks are named ${JSON.stringify(name)}. Give one of their URNs:${urns}`);
  }
  const names = new Set(tasks.map((it) => it.name));
  const advice = suggest(name, names) || " It has none that a deployment has set out to run. Check --stack.";
  throw new Error(`The stack has no task named ${JSON.stringify(name)}.${advice}`);
}
