export * from "./aws-settings";
export * from "./children";
export * from "./history";
export * from "./record";
export * from "./recording";
export * from "./staying-jobs";
