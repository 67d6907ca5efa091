import { lambdaHandler } from "pulumi-aws-custom-resources/lifecycle";
import { releaseNote } from "./release-note";

// Serves `Custom::ReleaseNote` to CloudFormation, SAM or the CDK. Pulumi does not need this file.
export const handler = lambdaHandler(releaseNote);
