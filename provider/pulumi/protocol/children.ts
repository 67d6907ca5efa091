// How a component's children appear in state: their URNs, their type tokens and their provider.

import type { DeclaredInputs } from "./record";

/** One kind of a component's children. Its name is the component's name and this suffix. */
export interface ChildKind {
  type: string;
  suffix: string;
}

export const NONCE: ChildKind = { type: "Nonce", suffix: "-nonce" };
export const STACK: ChildKind = { type: "Stack", suffix: "-stack" };

/** The children that record a job. They have this key among their inputs and outputs, and a job has not. */
export const RECORDER_KEY = "__recorder";

/** The kind of child that runs a lifecycle. A user's lifecycle is always a job, even if its type is "Stack". */
export const childKindOf = ({ type, file }: DeclaredInputs["lifecycle"]): ChildKind =>
  !file && type === STACK.type ? STACK : { type, suffix: "" };

/** The parts of a URN. Only the name may hold `::`. */
export function parseUrn(urn: string): { stack: string; project: string; type: string; name: string } {
  const [stack = "", project = "", type = "", ...name] = urn.replace(/^urn:pulumi:/, "").split("::");
  return { stack, project, type, name: name.join("::") };
}

export function childUrn(parent: string, childType: string, suffix: string): string {
  const { stack, project, type, name } = parseUrn(parent);
  return `urn:pulumi:${stack}::${project}::${type}$${childType}::${name}${suffix}`;
}

/** The readable start of a default physical id. */
export function labelOf(urn: string): string {
  return `${parseUrn(urn).stack}-${urn.split("::").at(-1) ?? ""}`;
}

/**
 * The text that Pulumi stores as a dynamic resource's provider, and evaluates in the program's folder.
 *
 * Pulumi would make such a text by serialising a closure. Ours is written out: it stays the same in every release and
 * under every package manager, holds no path, costs no start-up time, and always runs the code that is installed.
 */
export const PROVIDER_STUB = 'exports.handler = () => require("pulumi-aws-custom-resources/local-host").provider;';

/** For a program that cannot require this package, as under pnpm when a library depends on it. */
export const indirectStub = (packageFolder: string): string =>
  PROVIDER_STUB.replace(
    "require(",
    () =>
      `require("node:module").createRequire(require("node:fs").realpathSync.native(${JSON.stringify(packageFolder)}) + "/")(`,
  );

/** Ends the id of a new nonce. The job of one without it may have begun work in a release that stored no attempts. */
export const NONCE_MARK = ".4";

/** The provider of a nonce: a resource whose id is its first label and a random UUID, and which never has a diff. */
export const NONCE_STUB =
  `exports.handler = () => ({ create: async ({ label }) => ({ id: label + "/" + require("node:crypto").randomUUID() + "${NONCE_MARK}" }), ` +
  "diff: async () => ({ changes: false }) });";

export const dynamicType = (name: string): string => `pulumi-nodejs:dynamic/custom-resources:${name}`;

/** The plugin's children are ordinary custom resources. */
export const pluginType = (name: string): string => `custom-resources:jobs:${name}`;
