import { AwsError } from "../aws-error";
import type { Permission } from "./call";

export function notAuthorized(principal: string, { action, resource }: Permission, policy = "identity-based"): string {
  const refusal = `User: ${principal} is not authorized to perform: ${action} on resource: ${resource}`;
  return `${refusal} because no ${policy} policy allows the ${action} action`;
}

/** What AWS answers to `called` when the caller lacks a permission. */
export function denial(called: string, principal: string, permission: Permission): AwsError {
  const message = notAuthorized(principal, permission);
  if (/^(sts|cloudformation|iam|s3):/.test(called)) return new AwsError("AccessDenied", message, 403);
  // SSM passes on what KMS told it.
  const origin = permission.action.startsWith("kms:")
    ? " (Service: AWSKMS; Status Code: 400; Error Code: AccessDeniedException; Request ID: 0; Proxy: null)"
    : "";
  return new AwsError("AccessDeniedException", message + origin);
}
