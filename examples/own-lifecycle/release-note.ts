import { DeleteParametersCommand, PutParameterCommand, SSMClient } from "@aws-sdk/client-ssm";
import { defineLifecycle } from "pulumi-aws-custom-resources/lifecycle";
import * as v from "valibot";

export const releaseNote = defineLifecycle({
  type: "ReleaseNote",
  file: __filename,
  schema: v.object({ text: v.string() }),
  permissions: [{ actions: ["ssm:PutParameter", "ssm:DeleteParameters"] }],

  async create({ text }, { client, resourceId }) {
    const name = `/release-notes/${resourceId}`;
    await client(SSMClient).send(new PutParameterCommand({ Name: name, Value: text, Type: "String", Overwrite: true }));
    return { id: name, data: { name } };
  },

  async delete(_, { client, id }) {
    await client(SSMClient).send(new DeleteParametersCommand({ Names: [id] }));
  },
});
