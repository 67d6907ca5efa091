import * as pulumi from "@pulumi/pulumi";
import { LifecycleResource } from "pulumi-aws-custom-resources";
import { releaseNote } from "./release-note";

// The lifecycle has no `update`, so another text is a new parameter. The old one goes once its dependents have moved.
const note = new LifecycleResource("note", {
  lifecycle: releaseNote,
  properties: { text: new pulumi.Config().get("text") ?? "First release" },
});

export const parameterName = note.get("name");
