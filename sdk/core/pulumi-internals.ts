// Every use of Pulumi's private members. Each is checked, so that a release without it is an error and not a wrong result.
import { createRequire } from "node:module";
import * as pulumi from "@pulumi/pulumi";
import type { Callback } from "@pulumi/pulumi/proto/callback_pb";
import type * as ProviderRpc from "@pulumi/pulumi/proto/provider_grpc_pb";
import type { ConstructRequest } from "@pulumi/pulumi/proto/provider_pb";
import { ResourceMonitorClient } from "@pulumi/pulumi/proto/resource_grpc_pb";
import * as proto from "@pulumi/pulumi/proto/resource_pb";
import * as state from "@pulumi/pulumi/runtime/state";
import { version } from "@pulumi/pulumi/version";
import { lazy, memoize, type JsonObject } from "../../provider/primitives";
import { jobsOf } from "./deployment-jobs";

function assertSupported(isThere: unknown, what: string): void {
  if (isThere) return;
  throw new Error(
    `pulumi-aws-custom-resources does not understand @pulumi/pulumi ${version}, which lacks ${what}. ` +
      "Upgrade this package, or go back to the version of @pulumi/pulumi that you had before.",
  );
}

function privateMember(owner: object, name: string): never {
  const value = (owner as JsonObject)[name];
  assertSupported(value !== undefined, name);
  return (typeof value === "function" ? value.bind(owner) : value) as never;
}

// Outputs

export const isKnown = (output: pulumi.Output<unknown>): Promise<boolean> => privateMember(output, "isKnown");

/**
 * An output's value: `pulumi.unknown` where the engine has said that it is not known yet, and undefined where it has
 * said nothing. In a preview both are "unknown", but for a provider's setting the second means that it is not set.
 */
export const readOutput = (output: pulumi.Output<unknown>): Promise<unknown> =>
  (privateMember(output, "promise") as (withUnknowns: true) => Promise<unknown>)(true);

/** A value that may be an output, without its dependencies. It is undefined if it is not known. */
export const valueOf = async <Value>(input: unknown): Promise<Value | undefined> =>
  (pulumi.Output.isInstance(input) ? await (privateMember(input, "promise") as () => unknown)() : input) as Value;

export const resourcesOf = (output: pulumi.Output<unknown>): Promise<Set<pulumi.Resource>> =>
  (privateMember(output, "allResources") as () => never)();

export const isSecretConfig = (key: string): boolean =>
  (privateMember(pulumi.runtime, "isConfigSecret") as (key: string) => boolean)(key);

// Resources. A mere reference to one has none of these members, so `checkResourceInternals` looks at a real child.

interface ResourceInternals {
  __pulumiType?: string;
  __name?: string;
  __parentResource?: pulumi.Resource;
  __childResources?: Set<pulumi.Resource>;
  __transformations?: pulumi.ResourceTransformation[];
}

const internalsOf = (resource: pulumi.Resource) => resource as ResourceInternals;

export const typeOf = (resource: pulumi.Resource): string | undefined => internalsOf(resource).__pulumiType;
export const nameOf = (resource: pulumi.Resource): string => internalsOf(resource).__name ?? "";
export const parentOf = (resource: pulumi.Resource): pulumi.Resource | undefined =>
  internalsOf(resource).__parentResource;
export const childrenOf = (resource: pulumi.Resource): pulumi.Resource[] => [
  ...(internalsOf(resource).__childResources ?? []),
];

/**
 * A resource's own transformations, then its parents', then the stack's.
 * A new child copies this list when it is created.
 */
export const transformationsOf = (resource: pulumi.Resource): pulumi.ResourceTransformation[] =>
  internalsOf(resource).__transformations ?? [];

export function checkResourceInternals(child: pulumi.Resource, parent: pulumi.Resource): void {
  for (const name of ["__pulumiType", "__name", "__parentResource", "__transformations"]) privateMember(child, name);
  privateMember(parent, "__childResources");
}

// The engine

type Struct = NonNullable<ReturnType<proto.ResourceInvokeRequest["getArgs"]>>;

/** The copy of google-protobuf that Pulumi itself uses. */
const protobuf = lazy(
  () =>
    createRequire(require.resolve("@pulumi/pulumi"))("google-protobuf/google/protobuf/struct_pb") as {
      Struct: { fromJavaScript(value: object): Struct };
    },
);

/**
 * A resource as the engine has it now, or undefined for one that this deployment has not registered.
 * `pulumi.runtime.invoke` would drop its unknown values, and sends three debug messages,
 * which slows a program with many reads.
 */
export function stateOf(urn: string): Promise<{ id?: string; provider?: string; state?: JsonObject } | undefined> {
  const request = new proto.ResourceInvokeRequest();
  request.setTok("pulumi:pulumi:getResource").setArgs(protobuf.Struct.fromJavaScript({ urn }));
  return new Promise((resolve) => {
    const monitor = pulumi.runtime.getMonitor();
    if (!monitor) resolve(undefined);
    monitor?.invoke(request, (_, reply?: { getReturn(): Struct | undefined }) =>
      resolve(reply?.getReturn()?.toJavaScript()),
    );
  });
}

/** The engine's address, which identifies the deployment. It is undefined under mocks. */
export function engineAddress(): string | undefined {
  const engine = registrations() && pulumi.runtime.getEngine();
  return engine && (privateMember(engine, "getChannel") as () => { getTarget(): string })().getTarget();
}

// Registrations. The SDK hands a resource's options and the transforms to the engine, and keeps no trace of them or of
// a failure. So this looks at the requests and their replies, and changes none. They are sent asynchronously, which lets
// it see even those of modules that were imported before this package.

/** A resource's options, once its transformations and transforms have had their turn. */
export interface Registered extends Pick<
  pulumi.CustomResourceOptions,
  | "ignoreChanges"
  | "replaceOnChanges"
  | "customTimeouts"
  | "deleteBeforeReplace"
  | "additionalSecretOutputs"
  | "envVarMappings"
> {
  /** The callback tokens of its transforms. */
  transforms: string[];
  /** A reference to the AWS provider that a transform has given it. */
  provider?: string;
  /** With --continue-on-error: it has failed, or was skipped since something else has. */
  failed: boolean;
}

/** What one run of a program has sent. */
export class Registrations {
  /** By URN. */
  readonly resources: Map<string, Registered> = new Map();
  readonly stackTransforms: string[] = [];
  /** The transforms by token, but only those that were registered after this package was imported. */
  readonly functions: Map<string, pulumi.ResourceTransform> = new Map();
  readonly sent: Set<string> = new Set();
  /** What the last transform has made of a component's options, by its type, name and parent. */
  readonly transformed: Map<string, Partial<Registered>> = new Map();

  /** Whether a transform went to the engine before this package was imported, as by a late `import()`. */
  get hasMissedTransform(): boolean {
    return transformsAtImport.some((token) => callbacks().has(token) && !this.sent.has(token));
  }
}

const registrationsOf = memoize<object, Registrations>(() => new Registrations());

/** Undefined under mocks. */
export function registrations(): Registrations | undefined {
  const monitor = pulumi.runtime.getMonitor();
  return monitor instanceof ResourceMonitorClient ? registrationsOf(monitor) : undefined;
}

/** Undefined under mocks. The resource must have been made after this package was imported. */
export async function registrationOf(resource: pulumi.Resource): Promise<Registered | undefined> {
  const seen = registrations();
  const registered = seen?.resources.get(String(await readOutput(resource.urn)));
  assertSupported(!seen || registered, "a monitor whose registerResource can be watched");
  return registered;
}

type Callbacks = Map<string, (request: Uint8Array) => Promise<proto.TransformResponse>>;

/** The functions that the engine can call in this program, in the order of their registration. */
export function callbacks(): Callbacks {
  const server = (privateMember(state, "getStore") as () => { callbacks?: object })().callbacks;
  return server ? privateMember(server, "_callbacks") : (new Map() as Callbacks);
}

const transformsAtImport = [...callbacks()].flatMap(([token, it]) => (String(it).includes("transform") ? [token] : []));

/** Calls a transform as the engine would. A provider is a reference: its URN and its id. */
export async function callTransformByToken(
  token: string,
  resource: { type: string; name: string; props: object; provider: string },
): Promise<{ provider?: string; region?: unknown }> {
  const request = new proto.TransformRequest()
    .setType(resource.type)
    .setName(resource.name)
    .setCustom(true)
    .setProperties(protobuf.Struct.fromJavaScript(resource.props))
    .setOptions(new proto.TransformResourceOptions().setProvider(resource.provider));
  const response = await callbacks().get(token)?.(request.serializeBinary());
  return { provider: response?.getOptions()?.getProvider(), region: response?.getProperties()?.toJavaScript().region };
}

type Request = proto.RegisterResourceRequest | proto.TransformRequest | ConstructRequest;

const keyOf = (request: Request) => JSON.stringify([request.getType(), request.getName(), request.getParent()]);

/** Protobuf's spelling avoids JavaScript's keywords. */
export function timeoutsIn(given?: { create?: string; update?: string; pb_delete?: string }): pulumi.CustomTimeouts {
  return { create: given?.create, update: given?.update, delete: given?.pb_delete };
}

function watchTransform(seen: Registrations, token: string): void {
  const transform = seen.sent.has(token) ? undefined : callbacks().get(token);
  seen.sent.add(token);
  if (!transform) return;
  callbacks().set(token, async (bytes) => {
    const [request, response] = [proto.TransformRequest.deserializeBinary(bytes), await transform(bytes)];
    const options = request.getCustom() ? undefined : response.getOptions();
    if (!options) return response;
    const provider = options.getProvider();
    const isGiven = provider.includes("pulumi:providers:aws::") && provider !== request.getOptions()?.getProvider();
    seen.transformed.set(keyOf(request), {
      provider: isGiven ? provider : seen.transformed.get(keyOf(request))?.provider,
      ignoreChanges: options.getIgnoreChangesList(),
      replaceOnChanges: options.getReplaceOnChangesList(),
      customTimeouts: timeoutsIn(options.getCustomTimeouts()?.toObject()),
    });
    return response;
  });
}

/** Calls `intercept` before each call of one of the resource monitor's methods. It may change the arguments. */
function interceptMonitor(
  method: string,
  intercept: (seen: Registrations, args: unknown[]) => void,
  isOptional = false,
): void {
  const prototype = ResourceMonitorClient.prototype as unknown as Partial<
    Record<string, (...args: unknown[]) => unknown>
  >;
  const original = prototype[method];
  assertSupported(isOptional || original, method);
  prototype[method] = function (this: object, ...args) {
    intercept(registrationsOf(this), args);
    return original?.apply(this, args);
  };
}

interceptMonitor("registerResource", (seen, args) => {
  const [request, engine] = [args[0] as proto.RegisterResourceRequest, engineAddress()];
  const transforms = request.getTransformsList().map((it) => it.getToken());
  for (const token of transforms) watchTransform(seen, token);
  const reply = args.pop() as (error: unknown, response?: proto.RegisterResourceResponse) => void;
  const record: typeof reply = (error, response) => {
    if (response) {
      const failed = response.getResult() !== proto.Result.SUCCESS;
      if (failed && engine) jobsOf(engine).list.hasFailure = true;
      seen.resources.set(response.getUrn(), {
        ignoreChanges: request.getIgnorechangesList(),
        replaceOnChanges: request.getReplaceonchangesList(),
        customTimeouts: timeoutsIn(request.getCustomtimeouts()?.toObject()),
        deleteBeforeReplace: request.getDeletebeforereplace(),
        additionalSecretOutputs: request.getAdditionalsecretoutputsList(),
        envVarMappings: Object.fromEntries(request.getEnvvarmappingsMap().toArray()),
        ...{ transforms, failed, ...seen.transformed.get(keyOf(request)) },
      });
    }
    reply(error, response);
  };
  args.push(record);
});

interceptMonitor("registerStackTransform", (seen, [callback]) => {
  seen.stackTransforms.push((callback as Callback).getToken());
  watchTransform(seen, (callback as Callback).getToken());
});

interceptMonitor("registerStackInvokeTransform", (seen, [callback]) =>
  seen.sent.add((callback as Callback).getToken()),
);

// Newer SDKs call this on any monitor that has it.
interceptMonitor(
  "recordTransformCallback",
  (seen, [token, it]) => seen.functions.set(token as string, it as pulumi.ResourceTransform),
  true,
);

const providerRpc = lazy(() => require("@pulumi/pulumi/proto/provider_grpc_pb") as typeof ProviderRpc);

/**
 * Pulumi's provider server drops `deleteBeforeReplace`, so this reads it from the requests.
 * Call it before the server starts.
 */
export function watchDeleteBeforeReplace(): (type: string, name: string, parent: string) => boolean {
  const keys = new Set<string>();
  const method = providerRpc.ResourceProviderService.construct;
  const read = privateMember(method, "requestDeserialize") as (bytes: Buffer) => ConstructRequest;
  method.requestDeserialize = (bytes) => {
    const request = read(bytes);
    if (request.getDeletebeforereplace()) keys.add(keyOf(request));
    return request;
  };
  return (...key) => keys.has(JSON.stringify(key));
}
