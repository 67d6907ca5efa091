import type { LoadedLifecycle } from "../lifecycle";
import { lazy } from "../primitives";

/** The folder of each built-in lifecycle, by its type. The types are stored in users' state. */
export const BUILT_IN_FOLDERS = {
  SsmParseDict: "parse-dict",
  GuGetSSMParameter: "ssm-parameter",
  ECSRunTask: "ecs-run-task",
  AwsCustomResource: "aws-custom-resource",
} as const;

export type BuiltInType = keyof typeof BUILT_IN_FOLDERS;

export const BUILT_IN_TYPES = Object.keys(BUILT_IN_FOLDERS) as BuiltInType[];

export const isBuiltIn = (type: string): type is BuiltInType => Object.hasOwn(BUILT_IN_FOLDERS, type);

/** Each loads on first use, with its own AWS clients. */
export const builtIn = (type: BuiltInType): LoadedLifecycle =>
  lazy(() => require(`./${BUILT_IN_FOLDERS[type]}`) as LoadedLifecycle);
