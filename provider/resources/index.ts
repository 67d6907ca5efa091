// Components import this, so it loads no AWS client and no schema.
import type { LoadedLifecycle } from "../lifecycle";
import { lazy } from "../primitives";
import type * as ByHand from "./ecs-run-task/by-hand";
import type * as Store from "./parameter-store/store";
import type * as JsonText from "./parse-dict/json-text";
import type * as Parse from "./parse-dict/parse";

export { copiedBytes, encodeBytes } from "./aws-custom-resource/bytes";
export {
  callFieldsIn,
  LOOKUP,
  TRUNCATED,
  waitFieldsIn,
  WITHHELD,
  withoutMarkers,
  type ResponseData,
} from "./aws-custom-resource/data";
export { TASK_ACTIONS } from "./ecs-run-task/actions";
export type { RunFacts } from "./ecs-run-task/inspect-run";
export type { Properties as TaskProperties } from "./ecs-run-task/properties";
export type { TaskData } from "./ecs-run-task/run";
export { problemInSecrets } from "./ecs-run-task/secrets";
export {
  batchOfNames,
  fullName,
  isBelow,
  isLock,
  NAMES_PER_CALL,
  parameterIn,
  problemInName,
  withLeadingSlash,
  SECRETS_MANAGER,
  splitNames,
  splitSelector,
  type Batch,
  type ReadHints,
} from "./parameter-store/names";
export type { ParameterStore, ParameterVersion, PutOutcome, Settings, Tags } from "./parameter-store/store";
export type { Value } from "./parse-dict/json-text";
export type { DictionaryData } from "./parse-dict";
export type { ParameterData } from "./ssm-parameter";

export const tasksByHand = lazy(() => require("./ecs-run-task/by-hand") as typeof ByHand);
export const jsonText = lazy(() => require("./parse-dict/json-text") as typeof JsonText);
export const dictionaryText = lazy(() => require("./parse-dict/parse") as typeof Parse);
export const parameterStore = lazy(() => require("./parameter-store/store") as typeof Store);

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

/** Returns a built-in lifecycle, which loads with its AWS clients on first use. */
export const builtIn = (type: BuiltInType): LoadedLifecycle =>
  lazy(() => require(`./${BUILT_IN_FOLDERS[type]}`) as LoadedLifecycle);
