import type { JsonObject } from "../../primitives";

export interface Template {
  Description?: string;
  Parameters?: JsonObject;
  Conditions?: JsonObject;
  Resources: JsonObject;
  Outputs: JsonObject;
}

/** The largest template that CloudFormation accepts without an S3 bucket. */
export const MAX_BYTES = 51_200;

export const fits = (template: Template): boolean => Buffer.byteLength(JSON.stringify(template)) <= MAX_BYTES;

export function textOf(template: Template): string {
  const text = JSON.stringify(template);
  if (text.includes("{{resolve:"))
    throw new Error("A permission holds {{resolve:, which CloudFormation would evaluate. Remove it.");
  if (fits(template)) return text;
  throw new Error(
    `The stack's template would be ${Buffer.byteLength(text)} bytes, and CloudFormation takes ${MAX_BYTES}. ` +
      'Name a codeBucket for the code of your own lifecycle, share a function through serviceToken, or use mode "local".',
  );
}
