import { LifecycleResource } from "pulumi-aws-custom-resources";
import { note } from "./note";

export const writtenIn = (["local", "lambda"] as const).map((mode) => {
  const properties = { name: `/notes/${mode}`, text: "Hello" };
  return new LifecycleResource(mode, { lifecycle: note, properties, mode }).get("writtenIn");
});
