import { lazy } from "../../primitives";
import type * as Bundle from "./bundle";

export { componentTemplate, problemInToken } from "./component";
export { builtInCode, MAX_FUNCTION_SECONDS } from "./function";
export { problemInAccount, problemInSetting, type Governance } from "./governance";
export { PARAMETERS, parameterText, problemInParameter, type ParameterName } from "./parameters";
export { existingRolePolicy, MAX_POLICY_LENGTH, policyLengthOf, statementOf, withVpc, type RoleParts } from "./role";
export { parametersOf, sharedTemplate } from "./shared";
export { sharedPolicy } from "./shared-policy";
export { fits, MAX_BYTES, textOf, type Template } from "./template";

/** It loads esbuild, which only users' lifecycles need. */
export const bundler = lazy(() => require("./bundle") as typeof Bundle);
