/** An error that AWS would send. Anything else that is thrown is a defect of the local AWS, or of a test. */
export class AwsError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly status = 400,
    readonly fields: object = {},
  ) {
    super(message);
  }
}

/** AWS's wording for a member that breaks a constraint of the API model. */
export function constraintError(member: string, constraint: string, code = "ValidationException"): AwsError {
  const cause = `Value at '${member}' failed to satisfy constraint: Member must ${constraint}`;
  return new AwsError(code, `1 validation error detected: ${cause}`);
}
