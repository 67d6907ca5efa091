// A function that tells what it finds in Lambda. It is compiled into a template, with the SDK left to the runtime.
import { SSM } from "@aws-sdk/client-ssm";
import { version } from "@aws-sdk/client-ssm/package.json";
import { actionFor } from "../../../provider/resources/aws-custom-resource/service";

const answers = {
  versions: async () => ({ node: process.version, sdk: version }),

  /** Through AwsCustomResource's own code, which must find the client as well. */
  async schemas() {
    const { request, response, method } = actionFor({ name: "onCreate", service: "Lambda", action: "Invoke" });
    const payload = response?.getMemberSchemas().Payload;
    const traits = (payload as { getMergedTraits?(): { sensitive?: unknown } } | undefined)?.getMergedTraits?.();
    return {
      request: request?.getMemberSchemas().FunctionName?.isStringSchema() ?? false,
      response: payload?.isBlobSchema() ?? false,
      method: method === "POST",
      sensitive: Boolean(traits?.sensitive),
    };
  },

  /** "read", "missing", or the error. */
  getParameter: (name: string) =>
    new SSM().getParameters({ Names: [name] }).then(
      ({ Parameters }) => (Parameters?.length ? "read" : "missing"),
      (error: Error) => `${error.name}: ${error.message}`,
    ),
};

export type Answers = typeof answers;

export const handler = ({ question, name }: { question: keyof Answers; name: string }) => answers[question](name);
