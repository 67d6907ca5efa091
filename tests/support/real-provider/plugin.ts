// Takes the place of pulumi-resource-aws, and passes each request on to terraform-provider-aws, through Pulumi's bridge.
// It changes only the type tokens, so that a program for `@pulumi/aws` runs as it is.
import { spawn } from "node:child_process";
import { once } from "node:events";
import http2 from "node:http2";
import * as grpc from "@grpc/grpc-js";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { ResourceProviderClient, ResourceProviderService } from "@pulumi/pulumi/proto/provider_grpc_pb";
import { ParameterizeRequest } from "@pulumi/pulumi/proto/provider_pb";
import { serve } from "../stand-ins/serve";

/** The bridge starts sooner with only these. */
const INCLUDED = ["cloudformation_stack", "ecs_service", "ecs_task_definition", "ssm_parameter"];
const METHODS = ["checkConfig", "diffConfig", "configure", "check", "diff", "create", "read", "update", "delete"];

// The bridge's errors end with a space, and Node would drop the header that holds such a message.
const { connect } = http2;
const lenient: object = { strictFieldWhitespaceValidation: false };
Object.assign(http2, { connect: (url: string, options: object) => connect(url, { ...options, ...lenient }) });

const upperFirst = (word: string) => word.replace(/^./, (letter) => letter.toUpperCase());

/** `aws:ecs/service:Service` is `aws:index/ecsService:EcsService` to the bridge, and likewise for `getStack`. */
const withBridgedTokens = (text: string) =>
  text.replace(/aws:(\w+)\/\w+:(get)?(\w+)/g, (_, service: string, get: string | undefined, name: string) =>
    get
      ? `aws:index/get${upperFirst(service)}${name}:get${upperFirst(service)}${name}`
      : `aws:index/${service}${name}:${upperFirst(service)}${name}`,
  );

type Request = Partial<Record<string, (value?: string) => string>>;
type Call = (request: unknown, reply: (error: Error | null, response: unknown) => void) => void;

async function startBridge(): Promise<(method: string, request: unknown) => Promise<unknown>> {
  const { REAL_BRIDGE = "", REAL_PROVIDER = "", AWS_ENDPOINT_URL = "" } = process.env;
  if (new URL(AWS_ENDPOINT_URL).hostname !== "127.0.0.1") throw new Error("The provider may call only 127.0.0.1.");
  // The bridge and the provider stay in the session of Pulumi's command, and end with it: see Subprocess.
  const bridge = spawn(REAL_BRIDGE, process.argv.slice(2), { stdio: ["ignore", "pipe", "ignore"] });
  const [port] = await once(bridge.stdout, "data");
  const client = new ResourceProviderClient(`127.0.0.1:${String(port).trim()}`, grpc.credentials.createInsecure());
  const send = (method: string, request: unknown) =>
    new Promise((resolve, reject) =>
      (client as unknown as Record<string, Call>)[method]!(request, (error, it) =>
        error ? reject(error) : resolve(it),
      ),
    );
  const args = [REAL_PROVIDER, "--include", INCLUDED.map((type) => `aws_${type}`).join()];
  await send(
    "parameterize",
    new ParameterizeRequest().setArgs(new ParameterizeRequest.ParametersArgs().setArgsList(args)),
  );
  return send;
}

const started = startBridge();
const passOn = (method: string) => async (request: Request) => {
  for (const field of ["Urn", "Type", "Tok"]) {
    request[`set${field}`]?.(withBridgedTokens(request[`get${field}`]!()));
  }
  return (await started)(method, request);
};

serve(ResourceProviderService, {
  getPluginInfo: () => new PluginInfo().setVersion(process.env.STAND_IN_VERSION ?? ""),
  ...Object.fromEntries([...METHODS, "invoke", "cancel"].map((method) => [method, passOn(method)])),
});
