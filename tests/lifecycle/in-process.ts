import type { LocalAws } from "../local-aws";
import type { Surroundings } from "../local-host/local-resource";

/** Calls use no socket. The endpoints keep a client that has lost the request handler on this machine all the same. */
export function inProcess(aws: LocalAws): Surroundings {
  const { endpoint } = aws.clientConfig();
  const services = ["ssm", "sts", "ec2", "iam", "secretsmanager", "cloudformation"];
  const endpoints = [Object.fromEntries(services.map((service) => [service, endpoint]))];
  return { clock: aws.clock, requestHandler: aws.requestHandler, account: { endpoints } };
}
