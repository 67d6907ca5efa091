import { lambdaHandler } from "pulumi-aws-custom-resources/lifecycle";
import { releaseNote } from "./release-note";

// Deploy this Lambda handler to use `Custom::ReleaseNote` from CloudFormation, SAM or the CDK. Pulumi does not need it.
export const handler = lambdaHandler(releaseNote);
