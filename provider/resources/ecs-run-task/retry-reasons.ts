// Decides which failures to start are worth a retry. Each pattern matches the structure of a reason, and never a single
// word, since a reason may quote the name of any image, role or parameter.

/** A failed pull, in Fargate's words or the EC2 agent's, or a failure to fetch secrets or to reach the log group. */
const pullOrInitError = (cause: RegExp) =>
  new RegExp(
    `^(CannotPull(Container|ImageManifest|ECRContainer)Error|ResourceInitializationError):.*(${cause.source})`,
    "s",
  );

/**
 * These may be temporary, but a subnet with no route to the service gives them every time, after five minutes or more.
 */
const NO_ROUTE = [
  pullOrInitError(/(i\/o timeout|context deadline exceeded)\W*(Please check your task network configuration\.)?$/),
  pullOrInitError(
    /There is a connection issue between the task and|connect: (no route to host|network is unreachable)/,
  ),
];

const HEADERS_TIMEOUT = pullOrInitError(/\(Client\.Timeout exceeded while awaiting headers\)/);

/** "Guide" is the page "API failure reasons" of ECS's developer guide. "Reported" is by users: AWS promises no wording. */
const RETRYABLE = [
  // Guide. In RunTask's `failures`, or in `stoppedReason` after "TaskFailedToStart: ".
  /^(RESOURCE:|(AGENT|EMPTY CAPACITY PROVIDER|NO ACTIVE INSTANCES)\b)/,
  // AWS's knowledge center, on Fargate's capacity. In `failures` or `stoppedReason`.
  /^Capacity is unavailable at this time/,
  // Reported, of Fargate's quotas and of a capacity provider's queue. From RunTask.
  /^(You.ve reached the limit on the number of|Tasks provisioning capacity limit exceeded)/,
  // Reported, in `stoppedReason`.
  /^Timeout waiting for (network interface|EphemeralStorage) provisioning/,
  /^(Rate limit exceeded while preparing|Unexpected EC2 error while attempting to \w+) network interface/i,
  /^ResourceInitializationError: failed to configure ENI/,
  // Reported, of a registry or a service that cannot be reached, fails or throttles. Also in a container's `reason`.
  ...NO_ROUTE,
  HEADERS_TIMEOUT,
  pullOrInitError(/connection reset by peer|TLS handshake timeout|(unexpected|:) EOF\W*$/),
  pullOrInitError(/(: |[Ss]tatus |HTTP )(5\d\d|429)( [A-Z]|\W*$)|[Ss]tatus ?[Cc]ode:? (5\d\d|429)\b/),
  pullOrInitError(/ (Rate exceeded\b|toomanyrequests: )/),
  // Reported, when EC2 throttles ECS. From RunTask.
  /\(ErrorCode: RequestLimitExceeded\)$/,
  // Reported, of a role that is seconds old, and of an account's first minutes with ECS. From RunTask.
  /^(ECS was unable to assume the role|Unable to assume the service linked role)/,
];

const DENIED = / not authorized to perform|: (AccessDenied(Exception)?|UnauthorizedOperation)\b/;

/** One of these among a task's reasons makes any other try fail too. */
const PERMANENT = [DENIED, pullOrInitError(/(not found|manifest unknown)\W*$/)];

const matchesAny = (reasons: string[], patterns: RegExp[]) =>
  reasons.some((reason) => patterns.some((pattern) => pattern.test(reason.replace(/^TaskFailedToStart: /, ""))));

/** Whether another try may work, given all that ECS has said of this one. */
export const isRetryable = (reasons: string[]): boolean =>
  matchesAny(reasons, RETRYABLE) && !matchesAny(reasons, PERMANENT);

export const mayHaveNoRoute = (reasons: string[]): boolean => matchesAny(reasons, NO_ROUTE);

/** No arg of a task names its routes or its role's policies, so Pulumi does not know that the task needs them. */
const ORDER = "in the task's dependsOn, or Pulumi may create them too late, and delete them before onDelete";

const HINTS: [RegExp[], string][] = [
  [
    [...NO_ROUTE, HEADERS_TIMEOUT],
    "If that happens every time, the task has no route to that service. In a public subnet, set " +
      "networkConfiguration.assignPublicIp to true. In a private one, add a NAT gateway, or VPC endpoints for ECR " +
      "(api and dkr), S3, CloudWatch Logs and any secrets. The security groups must allow HTTPS out. " +
      `Put the routes ${ORDER}`,
  ],
  [[pullOrInitError(DENIED)], `Allow that to the execution role. Put its policies ${ORDER}`],
  [[/No Container Instances were found/], 'For Fargate, set launchType: "FARGATE"'],
];

/** Appends advice to a text if one of ECS's reasons has a common cause that its own words do not name. */
export function withHint(text: string, reasons = [text]): string {
  const hint = HINTS.find(([patterns]) => matchesAny(reasons, patterns))?.[1];
  return hint ? `${text.replace(/\.$/, "")}. ${hint}.` : text;
}
