import http, { type IncomingMessage, type ServerResponse } from "node:http";
import https from "node:https";
import { xmlOf } from "./xml";

/** An AWS call, with the driver's own prefix taken off its path. */
export interface Call {
  request: IncomingMessage;
  response: ServerResponse;
  path: string;
  body: Buffer;
}

/** Passes a call on to the user's emulator. */
export function forward({ request, response, path, body }: Call, endpoint: string): Promise<void> {
  const url = new URL(endpoint.replace(/\/$/, "") + path);
  const options = { method: request.method, headers: { ...request.headers, host: url.host }, agent: false };
  return new Promise((resolve, reject) => {
    const onward = (url.protocol === "https:" ? https : http).request(url, options, (reply) => {
      reply.on("error", reject).pipe(response.writeHead(reply.statusCode ?? 502, reply.headers));
    });
    response.on("close", () => {
      resolve();
      onward.destroy();
    });
    onward.on("error", reject).end(body);
  });
}

/** Answers with an error that the SDK does not retry, in the form that the call's protocol expects. */
export function refuse({ request, response, body }: Call, message: string): void {
  const code = "RefusedByDriver";
  const error = { Error: { Code: code, Message: message } };
  const service = serviceOf(request);
  response.writeHead(400, { "x-amzn-errortype": code });
  if (service === "s3") response.end(xmlOf(error));
  else if (service === "ec2") response.end(xmlOf({ Response: { Errors: error } }));
  else if (actionOf(body)) response.end(xmlOf({ ErrorResponse: error }));
  else response.end(JSON.stringify({ __type: code, message }));
}

/** Names a call for a message, without its parameters. */
export function describeCall({ request, path, body }: Call): string {
  const target = request.headers["x-amz-target"]?.toString().split(".").pop();
  const operation = target ?? actionOf(body) ?? `${String(request.method)} ${path.replace(/\?.*/, "")}`;
  return `${serviceOf(request) ?? ""} ${operation}`.trim();
}

function serviceOf(request: IncomingMessage): string | undefined {
  return /([^/]+)\/aws4_request/.exec(request.headers.authorization ?? "")?.[1];
}

function actionOf(body: Buffer): string | undefined {
  return /(?:^|&)Action=(\w+)/.exec(body.toString())?.[1];
}
