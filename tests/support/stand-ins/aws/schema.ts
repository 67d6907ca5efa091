const texts = (...names: string[]) => Object.fromEntries(names.map((name) => [name, { type: "string" }]));

/** As much of the AWS provider's schema as the tests' YAML programs need. */
export const SCHEMA = {
  name: "aws",
  meta: { moduleFormat: "(.*)(?:/[^/]*)" },
  provider: { inputProperties: texts("region", "accessKey", "secretKey") },
  resources: {
    "aws:ecs/taskDefinition:TaskDefinition": {
      inputProperties: texts("family", "containerDefinitions"),
      properties: texts("arn"),
    },
    "aws:ssm/parameter:Parameter": { inputProperties: texts("name", "type", "value"), properties: texts("name") },
  },
};
