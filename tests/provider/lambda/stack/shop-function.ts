import { CreateFunctionCommand, LambdaClient } from "@aws-sdk/client-lambda";
import { zipSync } from "fflate";
import type { LambdaWorld } from "../lambda-world";

/** A function that was written without this package. It keeps each record as a parameter. */
const CODE = `
  const ssm = require("@aws-sdk/client-ssm");
  exports.handler = async (event) => {
    const { Host, Address } = event.ResourceProperties;
    const Name = "/dns/" + Host;
    const command = event.RequestType === "Delete"
      ? new ssm.DeleteParameterCommand({ Name })
      : new ssm.PutParameterCommand({ Name, Value: Address, Type: "String", Overwrite: true });
    const failure = await new ssm.SSMClient().send(command).then(() => undefined, (error) => error);
    const failed = failure && event.RequestType !== "Delete";
    const { StackId, RequestId, LogicalResourceId } = event;
    const reply = {
      Status: failed ? "FAILED" : "SUCCESS", Reason: failed ? "A record needs an address." : undefined,
      PhysicalResourceId: Name, Data: { Fqdn: Host + ".example.com", Address }, StackId, RequestId, LogicalResourceId,
    };
    await fetch(event.ResponseURL, { method: "PUT", body: JSON.stringify(reply) });
  };`;

/** Deploys a function as a shop might have it, by default for `Custom::DnsRecord`, and returns its service token. */
export async function deployShopFunction({ ministack }: LambdaWorld, code = CODE): Promise<string> {
  const { FunctionArn } = await new LambdaClient(ministack.clientConfig).send(
    new CreateFunctionCommand({
      FunctionName: "dns-record",
      Runtime: "nodejs24.x",
      Handler: "index.handler",
      Timeout: 120,
      Role: "arn:aws:iam::000000000000:role/dns-record",
      Code: { ZipFile: zipSync({ "index.js": Buffer.from(code) }) },
    }),
  );
  return FunctionArn!;
}
