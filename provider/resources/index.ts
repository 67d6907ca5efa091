// Components import this, so it loads no AWS client and no schema.
import { lazy } from "../primitives";
import type * as Store from "./parameter-store/store";
import type * as JsonText from "./parse-dict/json-text";
import type * as Parse from "./parse-dict/parse";

export { copiedBytes, encodeBytes } from "./aws-custom-resource/bytes";
export {
  callFieldsIn,
  TRUNCATED,
  waitFieldsIn,
  WITHHELD,
  withoutMarkers,
  type ResponseData,
} from "./aws-custom-resource/data";
export { BUILT_IN_FOLDERS, BUILT_IN_TYPES, builtIn, isBuiltIn, type BuiltInType } from "./built-ins";
export type { TaskData } from "./ecs-run-task/run";
export {
  fullName,
  isBelow,
  isLock,
  NAMES_PER_CALL,
  parameterIn,
  problemInName,
  rooted,
  SECRETS_MANAGER,
  splitNames,
  splitSelector,
  type Batch,
  type ReadHints,
} from "./parameter-store/names";
export type { ParameterStore, ParameterVersion, PutOutcome, Settings } from "./parameter-store/store";
export type { Value } from "./parse-dict/json-text";
export type { DictionaryData } from "./parse-dict/lifecycle";
export type { ParameterData } from "./ssm-parameter/lifecycle";

export const jsonText = lazy(() => require("./parse-dict/json-text") as typeof JsonText);
export const dictionaryText = lazy(() => require("./parse-dict/parse") as typeof Parse);
export const parameterStore = lazy(() => require("./parameter-store/store") as typeof Store);
