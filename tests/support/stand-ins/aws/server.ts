// Stands in for pulumi-resource-aws. It speaks gRPC itself because `pulumi.provider.main` passes on neither the
// provider's settings nor previews.
import { GetCallerIdentityCommand, STSClient } from "@aws-sdk/client-sts";
import * as grpc from "@grpc/grpc-js";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { ResourceProviderService } from "@pulumi/pulumi/proto/provider_grpc_pb";
import * as rpc from "@pulumi/pulumi/proto/provider_pb";
import { Status } from "@pulumi/pulumi/proto/status_pb";
import { Any } from "google-protobuf/google/protobuf/any_pb";
import { Empty } from "google-protobuf/google/protobuf/empty_pb";
import { Struct } from "google-protobuf/google/protobuf/struct_pb";
import { serve } from "../serve";
import { Connection } from "./connection";
import { AwsProvider } from "./provider";
import { HalfCreated, type Properties } from "./resource-type";
import { SCHEMA } from "./schema";
import { getStack } from "./stack";

const provider = new AwsProvider();

const plain = (struct?: Struct): Properties => struct?.toJavaScript() ?? {};
// The round trip drops undefined, which a Struct cannot hold.
const struct = (properties: Properties) => Struct.fromJavaScript(JSON.parse(JSON.stringify(properties)));

/** The error by which a provider has the engine store a resource all the same. */
function initFailure({ id, message }: HalfCreated, state: Properties): Partial<grpc.ServiceError> {
  const failure = new rpc.ErrorResourceInitFailed().setId(id).setProperties(struct(state)).setReasonsList([message]);
  const detail = new Any();
  detail.pack(failure.serializeBinary(), "pulumirpc.ErrorResourceInitFailed");
  const status = new Status().setCode(grpc.status.UNKNOWN).setMessage(message).setDetailsList([detail]);
  const metadata = new grpc.Metadata();
  metadata.add("grpc-status-details-bin", Buffer.from(status.serializeBinary()));
  return { details: message, metadata };
}

serve(ResourceProviderService, {
  getPluginInfo: () => new PluginInfo().setVersion(process.env.STAND_IN_VERSION ?? ""),
  cancel: () => new Empty(),
  getSchema: () => new rpc.GetSchemaResponse().setSchema(JSON.stringify(SCHEMA)),

  configure(request: rpc.ConfigureRequest) {
    const settings: [string, string][] = request.getVariablesMap().toArray();
    provider.config = Object.fromEntries(settings.map(([key, value]) => [key.split(":").at(-1), value]));
    // Since secrets are not accepted, the engine unwraps them and marks outputs of the same name again.
    return new rpc.ConfigureResponse().setSupportspreview(true);
  },

  check(request: rpc.CheckRequest) {
    const inputs = provider.check(
      request.getType(),
      request.getName(),
      plain(request.getOlds()),
      plain(request.getNews()),
    );
    return new rpc.CheckResponse().setInputs(struct(inputs));
  },

  diff(request: rpc.DiffRequest) {
    const diff = provider.diff(request.getType(), plain(request.getOldInputs()), plain(request.getNews()));
    const { DIFF_SOME, DIFF_NONE } = rpc.DiffResponse.DiffChanges;
    return new rpc.DiffResponse()
      .setChanges(diff.changed.length > 0 ? DIFF_SOME : DIFF_NONE)
      .setDiffsList(diff.changed)
      .setReplacesList(diff.replaces)
      .setDeletebeforereplace(diff.deleteBeforeReplace);
  },

  async create(request: rpc.CreateRequest) {
    const inputs = plain(request.getProperties());
    const { id, state } = await provider.create(request.getType(), inputs, request.getPreview()).catch((error) => {
      throw error instanceof HalfCreated ? initFailure(error, inputs) : error;
    });
    return new rpc.CreateResponse().setId(id).setProperties(struct(state));
  },

  async read(request: rpc.ReadRequest) {
    if (!plain(request.getProperties()).region) throw new Error("The AWS stand-in supports neither get nor import.");
    const drift = await provider.drift(request.getType(), plain(request.getProperties()));
    return new rpc.ReadResponse()
      .setId(request.getId())
      .setProperties(struct({ ...plain(request.getProperties()), ...drift }))
      .setInputs(struct({ ...plain(request.getInputs()), ...drift }));
  },

  async update(request: rpc.UpdateRequest) {
    const [state, olds, news] = [plain(request.getOlds()), plain(request.getOldInputs()), plain(request.getNews())];
    const updated = await provider.update(request.getType(), request.getId(), state, olds, news, request.getPreview());
    return new rpc.UpdateResponse().setProperties(struct(updated));
  },

  async delete(request: rpc.DeleteRequest) {
    await provider.delete(request.getType(), request.getId(), plain(request.getProperties()));
    return new Empty();
  },

  async invoke(request: rpc.InvokeRequest) {
    const { name, region = provider.config.region ?? process.env.AWS_REGION } = plain(request.getArgs());
    const connection = new Connection(provider.config, String(region));
    if (request.getTok() === "aws:cloudformation/getStack:getStack") {
      return new rpc.InvokeResponse().setReturn(struct(await getStack(connection, String(name))));
    }
    if (request.getTok() !== "aws:index/getCallerIdentity:getCallerIdentity") {
      throw new Error(`The AWS stand-in does not support ${request.getTok()}.`);
    }
    const { Account, Arn, UserId } = await new STSClient(connection.to("sts")).send(new GetCallerIdentityCommand());
    return new rpc.InvokeResponse().setReturn(struct({ id: Account, accountId: Account, arn: Arn, userId: UserId }));
  },
});
