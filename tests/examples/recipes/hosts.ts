import assert from "node:assert/strict";
import { relative } from "node:path";
import { CloudFormationDriver, type Outcome, type OperationOptions } from "../../../sdk/testing";
import type { Context } from "../../../provider/lifecycle/context";
import { mapEntries, type JsonObject } from "../../../provider/primitives/json";
import type { AnyLifecycle } from "../../../provider/lifecycle";
import { parse } from "../../../provider/lifecycle/properties";
import { lowerFirst, upperFirst } from "../../../provider/primitives/text";
import type { Call, LocalAws } from "../../support/local-aws";
import { LocalResource } from "../../provider/pulumi/local-resource";
import { needsOf, Policy, type Need } from "../../provider/lambda/template/policy";

/** One resource in either host. Its data is text, as a template's is, and a failure rejects with the reason. */
export interface Deployed {
  up(properties: JsonObject): Promise<Record<string, string>>;
  destroy(): Promise<void>;
  readonly printed: string;
}

export function localResource({ type, file }: AnyLifecycle, aws: LocalAws): LocalResource {
  const { clock, requestHandler } = aws;
  return new LocalResource({ type, file: relative(process.cwd(), file!) }, { clock, requestHandler });
}

function inPulumi(lifecycle: AnyLifecycle, aws: LocalAws): Deployed {
  const resource = localResource(lifecycle, aws);
  return {
    up: (properties) => resource.up(properties).then(() => mapEntries(resource.data, (key, it) => [key, String(it)])),
    destroy: () => resource.destroy(),
    get printed() {
      return resource.lines.join("\n");
    },
  };
}

/** A stack of one resource, with a function of its own. */
export class TemplateResource implements Deployed {
  private exists = false;

  private constructor(private readonly driver: CloudFormationDriver) {}

  static async during(lifecycle: AnyLifecycle, aws: LocalAws, story: (it: TemplateResource) => Promise<unknown>) {
    const driver = await CloudFormationDriver.start({ lifecycle, endpoint: aws.url, timeoutSeconds: 240 });
    await story(new TemplateResource(driver)).finally(() => driver.stop());
  }

  get printed(): string {
    return this.driver.logs;
  }

  async up(properties: JsonObject, options?: OperationOptions): Promise<Record<string, string>> {
    const template = mapEntries(properties, (key, value) => [upperFirst(key), value]);
    const outcome = await this.driver[this.exists ? "update" : "create"](template, options);
    this.exists ||= outcome.stackStatus === "CREATE_COMPLETE";
    return mapEntries(this.succeeded(outcome).data, (key, value) => [lowerFirst(key), value]);
  }

  async destroy(): Promise<void> {
    this.succeeded(await this.driver.delete());
    this.exists = false;
  }

  private succeeded(outcome: Outcome): Outcome {
    for (const { status, reason } of outcome.events.slice(1)) assert.equal(status, "SUCCESS", reason);
    if (outcome.status === "FAILED") throw new Error(outcome.reason);
    return outcome;
  }
}

/** The local AWS knows no resources of the services that it forwards. */
function needsIn(call: Call): Need[] {
  const { action, account, input } = call;
  const { TopicArn, SubscriptionArn, PolicyArn, Path, PolicyName } = input as Record<string, string | undefined>;
  if (action === "sts:GetCallerIdentity") return [];
  if (action.startsWith("iam:Detach")) return [{ action, resource: "*", keys: { "iam:PolicyARN": PolicyArn } }];
  if (action === "iam:CreatePolicy")
    return [{ action, resource: `arn:aws:iam::${account}:policy${Path}${PolicyName}` }];
  const resource = TopicArn ?? SubscriptionArn?.replace(/:[^:]*$/, "") ?? PolicyArn;
  return resource ? [{ action, resource }] : needsOf(call);
}

/** Asserts that the permissions for these properties allow every call so far, and returns the actions never used. */
export async function unusedPermissions(lifecycle: AnyLifecycle, aws: LocalAws, properties: object): Promise<string[]> {
  const { permissions } = lifecycle;
  assert.ok(typeof permissions === "function");
  const policy = Policy.of(await permissions(await parse(lifecycle, properties), { region: aws.region } as Context));
  const needs = aws.calls.flatMap(needsIn);
  assert.deepEqual(policy.denied(needs), []);
  return policy.unused(needs);
}

/** Defines one story as a test for each host. */
export function inBothHosts(lifecycle: AnyLifecycle, aws: () => LocalAws, story: (it: Deployed) => Promise<void>) {
  const name = "is created, updated, refused and deleted, within its permissions,";
  it(`${name} in the local host`, () => story(inPulumi(lifecycle, aws())));
  it(`${name} in the Lambda host`, () => TemplateResource.during(lifecycle, aws(), story)).timeout(300_000);
}
