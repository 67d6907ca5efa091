// A custom resource's function. It puts each event on a queue, and answers as the resource's properties say.
const { SQS } = require("@aws-sdk/client-sqs");

exports.handler = async ({ ResponseURL, ...event }) => {
  await new SQS().sendMessage({ QueueUrl: process.env.QUEUE_URL, MessageBody: JSON.stringify(event) });
  const { RequestType, StackId, RequestId, LogicalResourceId, ResourceProperties: properties } = event;
  const fails = properties.FailOn === RequestType;
  const isDelete = RequestType === "Delete";
  const body = JSON.stringify({
    Status: fails ? "FAILED" : "SUCCESS",
    Reason: fails ? "Failed on purpose" : undefined,
    PhysicalResourceId: isDelete ? event.PhysicalResourceId : properties.Id,
    StackId,
    RequestId,
    LogicalResourceId,
    Data: isDelete ? undefined : { "a.b/c": "literal", Padding: "x".repeat(Number(properties.Padding ?? 1)) },
  });
  const { request } = ResponseURL.startsWith("https:") ? require("node:https") : require("node:http");
  const headers = { "content-type": "", "content-length": Buffer.byteLength(body) };
  await new Promise((resolve, reject) => {
    request(ResponseURL, { method: "PUT", headers }, (reply) => reply.resume().on("end", resolve))
      .on("error", reject)
      .end(body);
  });
};
