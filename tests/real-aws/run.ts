import { randomBytes } from "node:crypto";
import { CloudFormation } from "@aws-sdk/client-cloudformation";
import { CloudWatchLogs } from "@aws-sdk/client-cloudwatch-logs";
import { ECS } from "@aws-sdk/client-ecs";
import { Lambda } from "@aws-sdk/client-lambda";
import { SQS } from "@aws-sdk/client-sqs";
import { SSM } from "@aws-sdk/client-ssm";
import { STS } from "@aws-sdk/client-sts";
import { messageOf } from "./findings";

/** Everything that a run creates has this tag, with the run's id as its value. */
export const TAG = "pulumi-aws-custom-resources-check";

/** By default the SDK waits for ever, so one call with no answer would keep the report from being finished. */
const requestHandler = { requestTimeout: 60_000, throwOnRequestTimeout: true, socketTimeout: 60_000 };

export type Run = Awaited<ReturnType<typeof beginRun>>;

export const isLoopback = (host: string): boolean => /^(localhost|127(\.\d+){3}|\[::1\])$/.test(host);

/** The host is read off the request, since a variable that names an endpoint may be overruled or ignored. */
async function identify() {
  const sts = new STS({ requestHandler });
  let host = "";
  sts.middlewareStack.add(
    (next) => (args) => {
      host = (args.request as { hostname: string }).hostname;
      return next(args);
    },
    { step: "finalizeRequest" },
  );
  const [region, identity] = await Promise.all([sts.config.region(), sts.getCallerIdentity()]);
  return { region, host, ...identity };
}

/** Creates nothing, and throws unless the credentials are for this account. */
export async function beginRun(account: string, signal: AbortSignal) {
  const { region, host, Account, Arn } = await identify().catch((error: unknown) => {
    throw new Error(`Cannot tell whose the credentials are. Set AWS_PROFILE and AWS_REGION. ${messageOf(error)}`);
  });
  if (Account !== account) {
    throw new Error(`The credentials are for the account ${Account}, not ${account}. Set AWS_PROFILE to that one's.`);
  }
  const config = { region, maxAttempts: 8, requestHandler };
  return {
    id: `check-aws-${randomBytes(3).toString("hex")}`,
    startedAt: new Date(),
    account,
    callerArn: Arn ?? "",
    region,
    /** A server on this machine has answered for AWS. */
    isEmulator: isLoopback(host),
    /** Aborted at Ctrl-C. It ends waits and never a call, so that all that was created is known. */
    signal,
    cloudFormation: new CloudFormation(config),
    ecs: new ECS(config),
    lambda: new Lambda(config),
    logs: new CloudWatchLogs(config),
    sqs: new SQS({ ...config, useQueueUrlAsEndpoint: false }),
    ssm: new SSM(config),
    /** For a write whose first answer matters. */
    ssmWithoutRetries: new SSM({ ...config, maxAttempts: 1 }),
  };
}
