import { createRequire } from "node:module";
import type * as Rpc from "@pulumi/pulumi/proto/engine_grpc_pb";
import type * as Messages from "@pulumi/pulumi/proto/engine_pb";
import type { Logger } from "../lifecycle";
import { Secrets, StatusLine } from "../primitives";
import { parseUrn } from "./protocol";

/** Prints a line under a resource, and resolves once it has been printed. */
export type Print = (urn: string, level: keyof Logger | "error", line: string) => Promise<void>;

/** gRPC's state of a channel that is connected. */
const READY = 2;

function connect(address: string): { print: Print; isAlive: () => boolean } {
  const fromPulumi = createRequire(createRequire(__filename).resolve("@pulumi/pulumi"));
  const { credentials } = fromPulumi("@grpc/grpc-js") as { credentials: { createInsecure(): never } };
  const { EngineClient } = fromPulumi("./proto/engine_grpc_pb") as typeof Rpc;
  const { LogRequest, LogSeverity } = fromPulumi("./proto/engine_pb") as typeof Messages;
  const engine = new EngineClient(address, credentials.createInsecure());
  const print: Print = (urn, level, line) => {
    const severity = { error: LogSeverity.ERROR, warn: LogSeverity.WARNING }[level as string] ?? LogSeverity.INFO;
    const request = new LogRequest()
      .setUrn(urn)
      .setSeverity(severity)
      .setMessage(line)
      .setEphemeral(level === "progress");
    return new Promise((resolve, reject) => engine.log(request, (error) => (error ? reject(error) : resolve())));
  };
  return { print, isAlive: () => (engine.getChannel().getConnectivityState(true) as number) === READY };
}

let connection: ReturnType<typeof connect> | undefined;

/** Pulumi passes the engine's address to a provider as a command-line argument. */
export const engineAddress = (): string | undefined => process.argv.slice(2).find((it) => /^[\w.]+:\d+$/.test(it));

/** Prints through the engine, or to standard output if the engine cannot be reached. */
export const printToEngine: Print = async (urn, level, line) => {
  try {
    const address = engineAddress();
    if (!address) throw new Error("No engine address.");
    await (connection ??= connect(address)).print(urn, level, line);
  } catch {
    console.log(`${urn.split("::").at(-1) ?? ""}: ${level === "warn" ? "warning: " : ""}${line}`);
  }
};

let statusLine: StatusLine | false | undefined;

/**
 * Shows a resource's latest line below Pulumi's table, until the returned function is called. The table's last column
 * begins at about the 80th character, and Pulumi has no other place for such a line.
 *
 * The line does not pass the engine, so this masks what the engine would: the secrets of the stack's config, and those
 * that a Pulumi ESC environment may have put in the process's variables.
 */
export function showBelowTable(urn: string, line: string, configSecrets: string[]): () => void {
  const shown = (statusLine ??= StatusLine.below("pulumi", () => connection?.isAlive() ?? false) ?? false);
  if (!shown) return () => undefined;
  shown.show(urn, () => {
    const secrets = new Secrets();
    for (const secret of configSecrets) secrets.add(secret);
    for (const [name, value = ""] of Object.entries(process.env)) {
      if (value.length >= (/SECRET|PASS|TOKEN|KEY/i.test(name) ? 3 : 16) && line.includes(value)) secrets.add(value);
    }
    return secrets.redact(`${parseUrn(urn).name}: ${line}`);
  });
  return () => shown.remove(urn);
}

/**
 * Warns when the deployment ends.
 * A dynamic provider learns of that only from the SIGINT with which the engine stops it.
 */
export function warnAtEnd(warnings: () => string[]): void {
  process.once("SIGINT", () => {
    void Promise.all(warnings().map((line) => printToEngine("", "warn", line))).then(() => process.exit());
  });
}
