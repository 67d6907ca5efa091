import type { Clock } from "../../../../provider/primitives/clock";
import { AwsError } from "../aws-error";
import type { Place } from "../place";
import type { Sts } from "../sts/sts";
import type { Call, Operation, Operations } from "./call";
import { denial } from "./denial";
import type { Faults, Mishap } from "./faults";
import { forward, loopbackOnly } from "./forward";
import type { Quotas } from "./quotas";
import { ServiceRoles } from "./service-roles";
import { decode, type Decoded, encodeError, encodeOutput, type WireReply, type WireRequest } from "./wire";

interface HostDependencies extends Place {
  clock: Clock;
  sts: Sts;
  faults: Faults;
  quotas: Quotas;
}

/** Takes each request past the call log, the faults, the quotas and IAM to its operation. */
export class Gateway {
  readonly calls: Call[] = [];
  readonly defects: unknown[] = [];
  private readonly serviceRoles = new ServiceRoles();
  private upstream?: URL;

  constructor(
    private readonly aws: HostDependencies,
    private readonly services: Record<string, Operations>,
  ) {}

  forwardTo(url: string): void {
    this.upstream = loopbackOnly(url);
  }

  /** @param sleep How to wait out latency, so that the transport knows when a request is only waiting. */
  async serve(request: WireRequest, sleep: Clock["sleep"]): Promise<Exclude<Mishap["result"], AwsError>> {
    const decoded = decode(request);
    const call = this.record(decoded);
    try {
      Object.assign(call, this.aws.sts.identify(decoded));
      const operation = this.services[decoded.service]?.[decoded.name];
      call.resources = operation?.resources(call.input, call) ?? ["*"];

      const delay = this.aws.faults.takeDelay(call);
      if (delay > 0) await sleep(delay);
      const mishap = this.aws.faults.takeMishap(call);
      if (!mishap) return await this.work(request, decoded, call, operation);

      if (mishap.afterWork) await this.work(request, decoded, call, operation).catch((error) => this.asAws(error));
      if (mishap.result instanceof AwsError) throw mishap.result;
      call.outcome = typeof mishap.result === "string" ? mishap.result : `HTTP ${mishap.result.statusCode}`;
      return mishap.result;
    } catch (thrown) {
      const error = this.asAws(thrown);
      call.outcome = error.code;
      return encodeError(decoded, error);
    }
  }

  private record({ service, name, input, accessKeyId, region = this.aws.region }: Decoded): Call {
    const call: Call = {
      time: this.aws.clock.now(),
      account: "",
      region,
      accessKeyId,
      principal: "",
      action: `${service}:${name}`,
      input,
      resources: [],
      permissions: [],
      forwarded: false,
      outcome: "pending",
    };
    this.calls.push(call);
    return call;
  }

  private async work(request: WireRequest, decoded: Decoded, call: Call, operation?: Operation): Promise<WireReply> {
    const needs = (action: string, resource: string) => {
      const permission = { action, resource };
      call.permissions.push(permission);
      if (this.aws.faults.takeDenial(call, permission)) throw denial(call.action, call.principal, permission);
    };
    this.aws.quotas.spend(call);
    for (const resource of call.resources) needs(call.action, resource);

    if (operation) {
      const { account, region, principal } = call;
      const output = operation.run(call.input, { account, region, principal, needs });
      call.outcome = "ok";
      return encodeOutput(decoded, output);
    }
    if (!this.upstream || decoded.service in this.services) throw new Error(`${call.action} is not implemented.`);
    this.serviceRoles.take(decoded);
    call.forwarded = true;
    const reply = await forward(this.upstream, request, call.account);
    call.outcome = reply.statusCode < 400 ? "ok" : `HTTP ${reply.statusCode}`;
    return this.serviceRoles.addTo(reply, decoded);
  }

  private asAws(thrown: unknown): AwsError {
    if (thrown instanceof AwsError) return thrown;
    this.defects.push(thrown);
    return new AwsError("LocalAwsDefect", `The local AWS cannot answer. ${String(thrown)}`);
  }
}
