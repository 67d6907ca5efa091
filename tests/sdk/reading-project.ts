import assert from "node:assert/strict";
import { LocalAws } from "../support/local-aws";
import { PulumiProject } from "../support/project";
import { JAVASCRIPT } from "../support/project-folder";

const IMPORTS = `
  const pulumi = require("@pulumi/pulumi");
  const aws = require("@pulumi/aws");
  const { GuSSMIdentityParameter, GuSSMParameter, ParseDict } = require("pulumi-aws-custom-resources");
  const config = new pulumi.Config();
`;

export interface ReadingProject {
  aws: LocalAws;
  project: PulumiProject;
  program(code: string): void;
}

/** Runs a story on the real engine, with a local AWS of its own. */
export function story(tell: (world: ReadingProject) => Promise<void>): () => Promise<void> {
  return async () => {
    const aws = await LocalAws.start();
    const project = await PulumiProject.create({ files: JAVASCRIPT, env: aws.environment });
    try {
      await tell({ aws, project, program: (code) => project.write("index.js", IMPORTS + code) });
    } finally {
      await project.dispose();
      await aws.stop();
    }
  };
}

/** The names of the resources that a `preview --diff` would change. */
export function changedIn(diff: string): string[] {
  const steps = diff.matchAll(/: \((?:create|update|replace|delete)\).*\n(?:.*\[id=.*\n)?.*\[urn=.*::(.*)\]/g);
  return [...new Set([...steps].map(([, name]) => name!))].sort();
}

/** Asserts that a command's diagnostics have this message once, under this resource, and no stack trace. */
export function assertOneMessage(output: string, resource: string, message: RegExp): void {
  const diagnostics = output.slice(output.indexOf("Diagnostics:"));
  assert.match(diagnostics, new RegExp(`\\(${resource}\\):(\\n\\s+error:)? .*${message.source}`));
  assert.equal(diagnostics.split(message).length, 2, output);
  // When a failure stops the engine just as any component reports that it is done, Pulumi prints a trace of its own.
  const traces = output.split("\n").filter((line) => /^\s+at |promises? (was|were) still active/.test(line));
  const shutDown = /resource monitor (shut down|is terminating)/i.test(output);
  assert.deepEqual(shutDown ? traces.filter((line) => /dist.(sdk|provider)/.test(line)) : traces, [], output);
}
