import * as grpc from "@grpc/grpc-js";

type Handlers = Record<string, (request: never) => unknown>;

/** Serves a Pulumi plugin. The engine takes a method that is left out for one that the plugin does not support. */
export function serve(service: grpc.ServiceDefinition, handlers: Handlers): void {
  const methods = Object.entries(handlers).map(([name, handler]) => [
    name,
    // A method that answers with a stream gets no `reply`.
    async (call: grpc.ServerWritableStream<never, unknown>, reply?: grpc.sendUnaryData<unknown>) => {
      try {
        const response = await handler(call.request);
        if (reply) reply(null, response);
        else call.end();
      } catch (error) {
        const { code = grpc.status.UNKNOWN, metadata, details } = error as Partial<grpc.ServiceError>;
        const text = error instanceof Error ? error.message : String(error);
        const status = metadata ? { code, metadata, details } : { code: grpc.status.UNKNOWN, details: text };
        if (reply) reply(status);
        else call.emit("error", status);
      }
    },
  ]);
  const server = new grpc.Server({ "grpc.max_receive_message_length": -1 });
  server.addService(service, Object.fromEntries(methods));
  server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (error, port) => {
    if (error) throw error;
    process.stdout.write(`${port}\n`);
  });
}
