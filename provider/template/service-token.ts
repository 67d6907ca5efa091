/** Why CloudFormation could not use a service token in this region. */
export function faultInToken(token: unknown, region: string): string | undefined {
  const [, itsRegion] = /^arn:[\w-]+:(?:lambda|sns):([\w-]+):\d{12}:[\w:$.-]+$/.exec(String(token)) ?? [];
  if (!itsRegion) return "serviceToken: must be the ARN of a Lambda function or an SNS topic.";
  if (itsRegion === region) return undefined;
  return `serviceToken: is in ${itsRegion}, and a stack in ${region} cannot use it. Set region, or deploy the function there too.`;
}
