import { DeleteParameterCommand, PutParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { defineLifecycle } from "pulumi-aws-custom-resources/lifecycle";
import * as v from "valibot";

/** A user's own lifecycle, with imports of its own. */
export const note = defineLifecycle({
  type: "Note",
  file: __filename,
  schema: v.object({ name: v.string(), text: v.string() }),
  permissions: [{ actions: ["ssm:PutParameter", "ssm:DeleteParameter"] }],
  async create({ name, text }, { client, mode }) {
    await client(SSMClient).send(new PutParameterCommand({ Name: name, Value: text, Type: "String" }));
    return { data: { writtenIn: mode } };
  },
  async delete({ name }, { client }) {
    await client(SSMClient).send(new DeleteParameterCommand({ Name: name }));
  },
});
