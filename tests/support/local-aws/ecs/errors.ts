import { AwsError } from "../aws-error";

export const invalid = (message: string): AwsError => new AwsError("InvalidParameterException", message);

export const clientError = (message: string): AwsError => new AwsError("ClientException", message);

export function cannotAssume(roleArn: string): AwsError {
  return clientError(
    `ECS was unable to assume the role '${roleArn}' that was provided for this task. Please verify that the role ` +
      "being passed has the proper trust relationship and permissions and that your IAM user has permissions to pass this role.",
  );
}
