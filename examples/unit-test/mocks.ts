import * as pulumi from "@pulumi/pulumi";

/** What each read finds, by the name of its component. */
const reads: Record<string, object> = {
  images: { data: { values: { "shop/web": "1.4.2" } } },
  database: { data: { values: { hosts: '["db-1", "db-2"]' }, jsonKeys: ["hosts"] } },
  password: { secrets: { value: "not-a-real-password" } },
};

void pulumi.runtime.setMocks({
  newResource: ({ type, name, inputs }) => ({
    id: `${name}-id`,
    state: type.startsWith("pulumi-nodejs:dynamic/custom-resources:") ? { ...inputs, ...reads[name] } : inputs,
  }),
  call: ({ inputs }) => inputs,
});
