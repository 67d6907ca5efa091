import * as pulumi from "@pulumi/pulumi";
import { LifecycleResource } from "pulumi-aws-custom-resources";
import { releaseNote } from "./release-note";

// The lifecycle has no `update`, so a change of the text replaces the resource. Pulumi creates a new parameter, updates
// whatever uses it, and then deletes the old one.
const note = new LifecycleResource("note", {
  lifecycle: releaseNote,
  properties: { text: new pulumi.Config().get("text") ?? "First release" },
});

export const parameterName = note.get("name");
