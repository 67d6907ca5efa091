import type { ParameterType } from "@aws-sdk/client-ssm";
import type { Clock } from "../../../../provider/primitives/clock";
import { AwsError } from "../aws-error";
import { arnIn, type Place } from "../place";
import { checkName, isPublic, parameterArn, rooted, SECRETS_PREFIX } from "./names";

const MAX_VERSIONS = 100;
export const DEFAULT_KEY = "alias/aws/ssm";

export type Tier = "Standard" | "Advanced";

/** A new version has the KMS key, the data type and the pattern that it is given, and never those of the last. */
export interface PutOptions {
  /** @default that of the last version, or "String" */
  type?: ParameterType;
  /** The id or ARN of a SecureString's KMS key. */
  keyId?: string;
  dataType?: string;
  allowedPattern?: string;
  /** @default that of the last version */
  description?: string;
  /** @default that of the last version, or "Standard" */
  tier?: Tier;
  /** A list in JSON. @default those of the last version */
  policies?: string;
  tags?: Record<string, string>;
  /** The ARN of whoever writes. */
  user?: string;
  labels?: string[];
  /** Accounts that may read it by its ARN. */
  sharedWith?: string[];
  /** @default the store's `lagMs` */
  lagMs?: number;
}

export interface Version {
  number: number;
  value: string;
  type: ParameterType;
  /** As it was given. */
  keyId?: string;
  keyArn: string;
  dataType: string;
  allowedPattern?: string;
  description?: string;
  tier: Tier;
  policies?: string;
  user: string;
  writtenAt: number;
  visibleAt: number;
}

export interface StoredParameter {
  name: string;
  arn: string;
  /** Its place among the store's parameters, in the order of their creation. */
  position: number;
  /** The last 100. */
  versions: Version[];
  tags: Record<string, string>;
  labels: Map<string, number>;
  sharedWith: string[];
}

/** The parameters of one account and region. */
export class ParameterStore {
  /** For how long after a write reads still find the version before it, or nothing. */
  lagMs: number | (() => number) = 0;
  /** How many empty pages GetParametersByPath gives before each real one. */
  emptyPages = 0;
  /** Whether it has all the standard parameters that an account may have. */
  isFull = false;
  private created = 0;
  private readonly parameters = new Map<string, StoredParameter>();

  constructor(
    private readonly place: Place,
    private readonly clock: Clock,
    private readonly storeIn: (place: Place) => ParameterStore,
  ) {}

  /** Writes a new version, of any size. A name below `/aws/service/` is public in the region. */
  put(name: string, value: string, options: PutOptions = {}): { arn: string; version: number } {
    if (isPublic(name) && this.place.account)
      return this.storeIn({ ...this.place, account: "" }).put(name, value, options);
    checkName(name);
    const arn = parameterArn(this.place, name);
    const parameter: StoredParameter = this.find(name) ?? {
      name,
      arn,
      position: ++this.created,
      versions: [],
      tags: {},
      labels: new Map(),
      sharedWith: [],
    };
    const last = parameter.versions.at(-1);
    const { type = last?.type ?? "String", keyId, dataType = "text", allowedPattern, lagMs = this.lagMs } = options;
    const { description = last?.description, tier = last?.tier ?? "Standard", policies = last?.policies } = options;
    const writtenAt = this.clock.now();
    const number = (last?.number ?? 0) + 1;
    dropOldestVersion(parameter);
    parameter.versions.push({
      ...{ number, value, type, dataType, allowedPattern, description, tier, policies, writtenAt },
      keyId: type === "SecureString" ? (keyId ?? DEFAULT_KEY) : undefined,
      keyArn: keyArnOf(this.place, keyId),
      user: options.user ?? `arn:aws:iam::${this.place.account}:root`,
      visibleAt: writtenAt + (typeof lagMs === "number" ? lagMs : lagMs()),
    });
    Object.assign(parameter.tags, options.tags);
    parameter.sharedWith = options.sharedWith ?? parameter.sharedWith;
    this.parameters.set(rooted(name), parameter);
    for (const label of options.labels ?? []) this.label(name, label);
    return { arn, version: number };
  }

  /** Writes a secret of Secrets Manager. @returns the name by which SSM reads it */
  putSecret(name: string, value: string): string {
    this.put(SECRETS_PREFIX + name, value, { type: "SecureString" });
    return SECRETS_PREFIX + name;
  }

  /** Moves a label to a version, by default the latest. @returns that version */
  label(name: string, label: string, version?: number): number {
    const { versions, labels } = this.get(name);
    const target = version ?? versions.at(-1)!.number;
    if (!versions.some(({ number }) => number === target)) throw versionNotFound(name, String(target));
    labels.set(label, target);
    return target;
  }

  delete(name: string): void {
    this.parameters.delete(rooted(this.get(name).name));
  }

  find(name: string): StoredParameter | undefined {
    return this.parameters.get(rooted(name));
  }

  /** The version that a read finds now. */
  select({ versions, labels }: StoredParameter, selector?: string): Version | undefined {
    const wanted = selector === undefined ? undefined : (labels.get(selector) ?? Number(selector));
    const now = this.clock.now();
    return versions.findLast(({ number, visibleAt }) => visibleAt <= now && number === (wanted ?? number));
  }

  /** Newest first, since AWS promises no order. */
  below(path: string, recursive: boolean): StoredParameter[] {
    const prefix = path.replace(/\/?$/, "/");
    const found = [];
    for (const [name, parameter] of this.parameters) {
      if (!name.startsWith(prefix) || name.startsWith(SECRETS_PREFIX)) continue;
      if (recursive || !name.includes("/", prefix.length)) found.push(parameter);
    }
    return found.reverse();
  }

  private get(name: string): StoredParameter {
    const parameter = this.find(name);
    if (!parameter) throw parameterNotFound();
    return parameter;
  }
}

export function keyArnOf(place: Place, keyId = DEFAULT_KEY): string {
  return keyId.startsWith("arn:") ? keyId : arnIn(place, "kms", `key/${keyId === DEFAULT_KEY ? "aws-ssm" : keyId}`);
}

/** Makes room for one more version, unless a label holds the oldest. */
function dropOldestVersion({ name, versions, labels }: StoredParameter): void {
  if (versions.length < MAX_VERSIONS) return;
  const { number } = versions[0]!;
  if ([...labels.values()].includes(number)) {
    throw new AwsError(
      "ParameterMaxVersionLimitExceeded",
      `You attempted to create a new version of ${name} by calling the PutParameter API with the overwrite flag. ` +
        `Version ${number}, the oldest version, can't be deleted because it has a label associated with it. ` +
        "Move the label to another version of the parameter, and try again.",
    );
  }
  versions.shift();
}

/** AWS sends no message with it, which the SDK shows as "UnknownError". */
export const parameterNotFound = (): AwsError => new AwsError("ParameterNotFound", "", 400, { message: undefined });

export function versionNotFound(name: string, selector: string): AwsError {
  const message = `Systems Manager could not find version ${selector} of ${name}. Verify the version and try again.`;
  return new AwsError("ParameterVersionNotFound", message);
}
