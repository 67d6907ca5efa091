import { createRequire } from "node:module";
import type * as Rpc from "@pulumi/pulumi/proto/engine_grpc_pb";
import type * as Messages from "@pulumi/pulumi/proto/engine_pb";
import type { Logger } from "../lifecycle";

/** Prints a line under a resource, and resolves once it has been printed. */
export type Print = (urn: string, level: keyof Logger | "error", line: string) => Promise<void>;

function connect(address: string): Print {
  const fromPulumi = createRequire(createRequire(__filename).resolve("@pulumi/pulumi"));
  const { credentials } = fromPulumi("@grpc/grpc-js") as { credentials: { createInsecure(): never } };
  const { EngineClient } = fromPulumi("./proto/engine_grpc_pb") as typeof Rpc;
  const { LogRequest, LogSeverity } = fromPulumi("./proto/engine_pb") as typeof Messages;
  const engine = new EngineClient(address, credentials.createInsecure());
  return (urn, level, line) => {
    const severity = { error: LogSeverity.ERROR, warn: LogSeverity.WARNING }[level as string] ?? LogSeverity.INFO;
    const request = new LogRequest()
      .setUrn(urn)
      .setSeverity(severity)
      .setMessage(line)
      .setEphemeral(level === "progress");
    return new Promise((resolve, reject) => engine.log(request, (error) => (error ? reject(error) : resolve())));
  };
}

let connection: Print | undefined;

/** Pulumi passes the engine's address to a provider as a command-line argument. */
export const engineAddress = (): string | undefined => process.argv.slice(2).find((it) => /^[\w.]+:\d+$/.test(it));

/** Prints through the engine, or to standard output if the engine cannot be reached. */
export const printToEngine: Print = async (urn, level, line) => {
  try {
    const address = engineAddress();
    if (!address) throw new Error("No engine address.");
    await (connection ??= connect(address))(urn, level, line);
  } catch {
    console.log(`${urn.split("::").at(-1) ?? ""}: ${level === "warn" ? "warning: " : ""}${line}`);
  }
};

/**
 * Warns when the deployment ends.
 * A dynamic provider learns of that only from the SIGINT with which the engine stops it.
 */
export function warnAtEnd(warnings: () => string[]): void {
  process.once("SIGINT", () => {
    void Promise.all(warnings().map((line) => printToEngine("", "warn", line))).then(() => process.exit());
  });
}
