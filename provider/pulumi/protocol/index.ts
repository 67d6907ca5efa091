export { AWS_SETTINGS, settingsText } from "./aws-settings";
export {
  escapeKeys,
  FORMAT,
  functionOf,
  hasUnknown,
  isLarge,
  isSecretHistory,
  parseHistory,
  parseIfText,
  secretsOf,
  unescapeKeys,
  UNKNOWN,
  type DeclaredInputs,
  type DeleteKeys,
  type DeploymentFacts,
  type History,
  type Inputs,
  type Outcome,
  type Outputs,
} from "./record";
export { StayingJobs, type StayingJob } from "./staying-jobs";
export {
  childUrn,
  dynamicType,
  indirectStub,
  labelOf,
  NONCE_STUB,
  parseUrn,
  pluginType,
  PROVIDER_STUB,
} from "./children";
