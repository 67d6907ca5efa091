import * as v from "valibot";
import { defineLifecycle } from "pulumi-aws-custom-resources/lifecycle";

const mustNotRun = () => {
  throw new Error("The lifecycle has run.");
};

export const note = defineLifecycle({
  type: "Note",
  file: __filename,
  schema: v.object({ text: v.pipe(v.string(), v.nonEmpty("must say something.")) }),
  check: mustNotRun,
  create: (): { data: { name: string; token: string } } => mustNotRun(),
});
