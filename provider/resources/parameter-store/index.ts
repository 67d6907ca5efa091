export { fullName, problemInName, splitNames } from "./names";
export { isSecure, readNames, readPath, readPermissions, readVersions, type Parameter } from "./read";
