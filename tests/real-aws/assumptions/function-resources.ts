export const arnOf = (resource: string) => ({ "Fn::GetAtt": [resource, "Arn"] });

const policy = (...statements: object[]) => ({
  Version: "2012-10-17",
  Statement: statements.map((statement) => ({ Effect: "Allow", ...statement })),
});

/** A template's `Function`, with its role and its log group. The role allows `statement`, and logging. */
export function functionResources(code: string, statement: object, variables?: Record<string, unknown>) {
  const logging = { Action: ["logs:CreateLogStream", "logs:PutLogEvents"], Resource: arnOf("LogGroup") };
  return {
    LogGroup: { Type: "AWS::Logs::LogGroup", Properties: { RetentionInDays: 1 } },
    Role: {
      Type: "AWS::IAM::Role",
      Properties: {
        AssumeRolePolicyDocument: policy({ Principal: { Service: "lambda.amazonaws.com" }, Action: "sts:AssumeRole" }),
        Policies: [{ PolicyName: "check", PolicyDocument: policy(statement, logging) }],
      },
    },
    Function: {
      Type: "AWS::Lambda::Function",
      Properties: {
        Runtime: "nodejs24.x",
        Handler: "index.handler",
        MemorySize: 512,
        Timeout: 30,
        Role: arnOf("Role"),
        LoggingConfig: { LogGroup: { Ref: "LogGroup" } },
        Environment: variables && { Variables: variables },
        Code: { ZipFile: code },
      },
    },
  };
}
