export { checkRegion, openAccount, type Account, type HostDependencies, type Target } from "./account";
export { namesAccount, type AccountSettings } from "./account-settings";
export { inAwsCliTerms, openAccountOfAwsCli } from "./aws-cli";
export type { Environment } from "./environment";
