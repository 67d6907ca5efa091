import type { AssumeRoleRequest, AssumeRoleWithWebIdentityRequest } from "@aws-sdk/client-sts";
import { AwsError, constraintError } from "../aws-error";
import { type Caller, operation, type Operations } from "../gateway/call";
import type { Sts } from "./sts";

export function stsOperations(sts: Sts): Operations {
  function startSession({ RoleArn = "", RoleSessionName = "", DurationSeconds = 3600 }: Partial<AssumeRoleRequest>) {
    if (!/^[\w+=,.@-]{2,64}$/.test(RoleSessionName)) {
      throw constraintError(
        "roleSessionName",
        "satisfy regular expression pattern: [\\w+=,.@-]{2,64}",
        "ValidationError",
      );
    }
    const Arn = sessionPrefix(RoleArn) + RoleSessionName;
    const { accessKeyId, sessionToken } = sts.issueKey(accountOf(RoleArn), Arn);
    return {
      AssumedRoleUser: { Arn, AssumedRoleId: `AROALOCAL:${RoleSessionName}` },
      Credentials: {
        AccessKeyId: accessKeyId,
        SecretAccessKey: `secret-of-${accessKeyId}`,
        SessionToken: sessionToken,
        Expiration: new Date(Date.now() + DurationSeconds * 1000),
      },
    };
  }

  return {
    GetCallerIdentity: operation({
      resources: () => [],
      run: (_, { account, principal }) => ({ Account: account, Arn: principal, UserId: "AIDALOCAL" }),
    }),

    AssumeRole: operation<AssumeRoleRequest>({
      resources: ({ RoleArn = "" }) => [RoleArn],
      run(input, caller) {
        const role = sts.roles.get(input.RoleArn ?? "");
        const trusted = role?.trusts?.some((entry) => covers(entry, caller));
        if (trusted && (role?.externalId === undefined || role.externalId === input.ExternalId))
          return startSession(input);
        const message = `User: ${caller.principal} is not authorized to perform: sts:AssumeRole on resource: ${input.RoleArn}`;
        throw new AwsError("AccessDenied", message, 403);
      },
    }),

    AssumeRoleWithWebIdentity: operation<AssumeRoleWithWebIdentityRequest>({
      resources: ({ RoleArn = "" }) => [RoleArn],
      run(input) {
        const token = sts.roles.get(input.RoleArn ?? "")?.webIdentityToken;
        if (!token) throw new AwsError("AccessDenied", "Not authorized to perform sts:AssumeRoleWithWebIdentity", 403);
        if (token === input.WebIdentityToken?.trim()) return startSession(input);
        throw new AwsError("InvalidIdentityToken", "The web identity token that was passed could not be validated.");
      },
    }),
  };
}

function covers(trusted: string, { account, principal }: Caller): boolean {
  if (trusted.includes(":role/")) return principal.startsWith(sessionPrefix(trusted));
  return [account, `arn:aws:iam::${account}:root`, principal].includes(trusted);
}

function sessionPrefix(roleArn: string): string {
  return `arn:aws:sts::${accountOf(roleArn)}:assumed-role/${roleArn.split("/").at(-1)}/`;
}

function accountOf(arn: string): string {
  return arn.split(":")[4] ?? "";
}
