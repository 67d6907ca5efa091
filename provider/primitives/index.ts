export {
  digest,
  isAsset,
  isObject,
  leavesOf,
  mapChildren,
  mapEntries,
  parseIfJson,
  renameKeys,
  same,
  SIGNATURE_KEY,
  toJson,
  valueAt,
  withAssetsAsHashes,
  type JsonObject,
} from "./json";
export { nextTurn, secondsIn, systemClock, type Clock } from "./clock";
export { folderAndParents, lazy, packageFile, PROGRAM_FOLDER, runCommonJs } from "./modules";
export { suggest, throwProblems, type Problem } from "./problems";
export { Batcher, getOrInsert, memoize } from "./caching";
export { StatusLine } from "./status-line";
export { camelCase, lowerFirst, printable, Secrets, shorten, upperFirst, type Author } from "./text";
