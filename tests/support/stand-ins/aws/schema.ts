const texts = (...names: string[]) => Object.fromEntries(names.map((name) => [name, { type: "string" }]));
const LIST_OF_TEXTS = { type: "array", items: { type: "string" } };
const SERVICE_NETWORK = "aws:ecs/ServiceNetworkConfiguration:ServiceNetworkConfiguration";

/** As much of the AWS provider's schema as the tests' YAML programs need. */
export const SCHEMA = {
  name: "aws",
  meta: { moduleFormat: "(.*)(?:/[^/]*)" },
  provider: { inputProperties: texts("region", "accessKey", "secretKey") },
  types: {
    [SERVICE_NETWORK]: { type: "object", properties: { subnets: LIST_OF_TEXTS, securityGroups: LIST_OF_TEXTS } },
  },
  resources: {
    "aws:ecs/service:Service": {
      inputProperties: {
        ...texts("cluster", "taskDefinition", "launchType"),
        desiredCount: { type: "integer" },
        networkConfiguration: { $ref: `#/types/${SERVICE_NETWORK}` },
      },
      properties: texts("name", "taskDefinition"),
    },
    "aws:ecs/taskDefinition:TaskDefinition": {
      inputProperties: {
        ...texts("family", "containerDefinitions", "networkMode", "cpu", "memory", "executionRoleArn"),
        requiresCompatibilities: LIST_OF_TEXTS,
      },
      properties: texts("arn"),
    },
    "aws:ssm/parameter:Parameter": { inputProperties: texts("name", "type", "value"), properties: texts("name") },
  },
};
