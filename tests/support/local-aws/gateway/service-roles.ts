import { AwsError } from "../aws-error";
import type { Decoded, WireReply } from "./wire";

/** The service roles of CloudFormation's stacks, which ministack ignores. The AWS provider compares them with its own. */
export class ServiceRoles {
  private readonly byStackName = new Map<string, string>();

  /** Refuses an empty role, and remembers any other. An update that names no role keeps the stack's. */
  take({ service, name, input: { RoleARN, StackName } }: Decoded): void {
    if (service !== "cloudformation") return;
    if (RoleARN === "") {
      const rule = "Member must have length greater than or equal to 20";
      throw new AwsError("ValidationError", `Value '' at 'roleARN' failed to satisfy constraint: ${rule}`);
    }
    const stackName = String(StackName).replace(/^arn:.*:stack\/|\/.*/g, "");
    if (typeof RoleARN === "string") this.byStackName.set(stackName, RoleARN);
    else if (name === "CreateStack") this.byStackName.delete(stackName);
  }

  addTo(reply: WireReply, { name }: Decoded): WireReply {
    if (name !== "DescribeStacks") return reply;
    const text = String(reply.body).replace(/<StackName>(.*?)<\/StackName>/g, (element, stackName: string) => {
      const role = this.byStackName.get(stackName);
      return role ? `${element}<RoleARN>${role}</RoleARN>` : element;
    });
    const body = Buffer.from(text);
    return { ...reply, headers: { ...reply.headers, "content-length": String(body.length) }, body };
  }
}
