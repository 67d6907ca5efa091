import { devNull } from "node:os";

/** With these, and no other AWS variable, the SDK's default chain finds no real account. */
export const NO_REAL_ACCOUNT = {
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_EC2_METADATA_DISABLED: "true",
};

export const DUMMY_KEYS = { AWS_ACCESS_KEY_ID: "test", AWS_SECRET_ACCESS_KEY: "test" };

export const DEFAULT_REGION = "eu-west-1";
