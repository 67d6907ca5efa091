// The least that a custom resource can do: one SDK call, and the reply.
const { request } = require("node:http");
const { SSMClient, GetParametersCommand } = require("@aws-sdk/client-ssm");

exports.handler = async ({ ResponseURL, StackId, RequestId, LogicalResourceId }) => {
  const { Parameters } = await new SSMClient().send(new GetParametersCommand({ Names: ["/bench/p"] }));
  const reply = { Status: "SUCCESS", PhysicalResourceId: "bare", StackId, RequestId, LogicalResourceId };
  const body = JSON.stringify({ ...reply, Data: { Value: Parameters[0].Value } });
  await new Promise((resolve) => request(ResponseURL, { method: "PUT" }, resolve).end(body));
};
