/**
 * The folder of each built-in lifecycle, by its type. They load on first use, each with its own AWS clients.
 * The types are stored in users' state.
 */
export const BUILT_INS = {
  SsmParseDict: "parse-dict",
  GuGetSSMParameter: "ssm-parameter",
  ECSRunTask: "ecs-run-task",
  AwsCustomResource: "aws-call",
  Stack: "own-stack",
  ExistingFunction: "existing-function",
} as const;

export type BuiltInType = keyof typeof BUILT_INS;

/** Those that also run in a function. */
export const HANDLER_TYPES = ["SsmParseDict", "GuGetSSMParameter", "ECSRunTask", "AwsCustomResource"] as const;

export type HandlerType = (typeof HANDLER_TYPES)[number];

export const fileOfBuiltIn = (type: BuiltInType): string => require.resolve(`./${BUILT_INS[type]}/lifecycle`);
