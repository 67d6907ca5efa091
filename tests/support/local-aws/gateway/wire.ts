import type { AwsError } from "../aws-error";

export interface WireRequest {
  method: string;
  /** With the query string. */
  path: string;
  /** By lower-case name. */
  headers: Record<string, string | undefined>;
  body: Buffer;
}

export interface WireReply {
  statusCode: number;
  headers: Record<string, string>;
  body: Buffer;
}

export interface Decoded {
  protocol: "json" | "query" | "rest";
  service: string;
  name: string;
  input: Record<string, unknown>;
  accessKeyId?: string;
  sessionToken?: string;
  region?: string;
}

export function decode({ method, path, headers, body }: WireRequest): Decoded {
  const [, accessKeyId, region, signedFor] =
    /Credential=(.*?)\/\d+\/(.*?)\/(.*?)\//.exec(headers.authorization ?? "") ?? [];
  const signature = { accessKeyId, region, sessionToken: headers["x-amz-security-token"] };
  const service = signedFor ?? "unsigned";
  const target = headers["x-amz-target"]?.split(".").at(-1);
  if (target) return { ...signature, protocol: "json", service, name: target, input: JSON.parse(String(body) || "{}") };
  if (headers["content-type"]?.startsWith("application/x-www-form-urlencoded")) {
    const { Action: name = "", ...input } = Object.fromEntries(new URLSearchParams(String(body)));
    return {
      ...signature,
      protocol: "query",
      service: name === "AssumeRoleWithWebIdentity" ? "sts" : service,
      name,
      input,
    };
  }
  return { ...signature, protocol: "rest", service, name: `${method} ${path.split("?")[0]}`, input: {} };
}

export function encodeOutput({ protocol, name }: Decoded, output: object): WireReply {
  return protocol === "query" ? xml(200, { [`${name}Response`]: { [`${name}Result`]: output } }) : json(200, output);
}

export function encodeError({ protocol, service }: Decoded, { code, message, status, fields }: AwsError): WireReply {
  if (service === "s3") return xml(status, { Error: { Code: code, Message: message } });
  if (protocol === "query") return xml(status, { ErrorResponse: { Error: { Code: code, Message: message } } });
  return json(status, { __type: code, message, ...fields });
}

function json(statusCode: number, content: object): WireReply {
  const text = JSON.stringify(content, function (this: Record<string, unknown>, key, value: unknown) {
    const original = this[key];
    return original instanceof Date ? original.getTime() / 1000 : value;
  });
  return { statusCode, headers: { "content-type": "application/x-amz-json-1.1" }, body: Buffer.from(text) };
}

function xml(statusCode: number, content: object): WireReply {
  return { statusCode, headers: { "content-type": "text/xml" }, body: Buffer.from(toXml(content)) };
}

function toXml(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (typeof value !== "object" || !value) return String(value).replace(/[&<>]/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return Object.entries(value)
    .map(([tag, child]) => `<${tag}>${toXml(child)}</${tag}>`)
    .join("");
}
