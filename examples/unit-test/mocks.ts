import * as pulumi from "@pulumi/pulumi";

/** What each component comes to, by its name. */
const results: Record<string, object> = {
  images: { data: { values: { "shop/web": "1.4.2" } } },
  database: { data: { values: { hosts: '["db-1", "db-2"]' }, jsonKeys: ["hosts"] } },
  password: { secrets: { value: "not-a-real-password" } },
  migrate: { data: { taskArn: "arn:aws:ecs:eu-west-1:000000000000:task/shop/1", exitCode: 0 } },
};

void pulumi.runtime.setMocks({
  newResource: ({ type, name, inputs }) => ({
    id: `${name}-id`,
    state: type.startsWith("pulumi-nodejs:dynamic/custom-resources:") ? { ...inputs, ...results[name] } : inputs,
  }),
  call: ({ inputs }) => inputs,
});
