// The program that the explorer deploys: a migration and a call, each with an onDelete, and a service after both.
import { stringify } from "yaml";
import { JAVASCRIPT } from "../../support/project-folder";
import type { Edit } from "./steps";

export interface Definition {
  /** With its revision. */
  name: string;
  /** Of its image, unless all releases have the same image. */
  release?: number;
}

export interface Program {
  language: "node" | "yaml";
  mode: "local" | "lambda";
  /** What the names of the task and the call end in. */
  version: number;
  /** The earlier endings that they have aliases for. */
  aliases: number[];
  release: number;
  tenant: number;
  build: number;
  deleteFirst: boolean;
  oncePer: boolean;
  /** Pulumi does not delete what a service that is left out depends on, which hides some faults. */
  hasService: boolean;
  /** What tells the task its release: a variable in its environment, or its image. */
  images: "same" | "revisions" | "families" | "movingTag";
  /** It stands for a resource of the program, so a targeted deployment may keep that of another release. */
  definition: Definition;
}

export const FIRST_PROGRAM: Program = {
  ...{ language: "node", mode: "local", version: 1, aliases: [] },
  ...{ release: 1, tenant: 1, build: 1, deleteFirst: false, oncePer: false },
  ...{ hasService: true, images: "same", definition: { name: "web" } },
};

export function edited(program: Program, edit: Edit): Program {
  const renamed = { version: program.version + 1, aliases: [] };
  const changes: Partial<Record<Edit, Partial<Program>>> = {
    revisions: { images: "revisions" },
    families: { images: "families" },
    movingTag: { images: "movingTag" },
    noService: { hasService: false },
    release: { release: program.release + 1 },
    rollBack: { release: Math.max(1, program.release - 1) },
    oncePer: { oncePer: !program.oncePer },
    tags: { build: program.build + 1 },
    tenant: { tenant: program.tenant + 1 },
    alias: { ...renamed, aliases: [...program.aliases, program.version] },
    rename: renamed,
    stateRename: renamed,
    mode: { mode: program.mode === "local" ? "lambda" : "local" },
    language: { language: program.language === "node" ? "yaml" : "node" },
    deleteFirst: { deleteFirst: !program.deleteFirst },
  };
  return { ...program, ...changes[edit] };
}

export const tagOf = ({ images, release }: Program) => (images === "movingTag" ? "main" : `r${release}`);

/** The release that the task would migrate to. */
export const releaseToRun = ({ definition, release }: Program) => definition.release ?? release;

export const hasOldImage = (program: Program) => releaseToRun(program) !== program.release;

export const urnOf = (type: string, name: string) => `urn:pulumi:dev::test::custom-resources:index:${type}::${name}`;

function resourcesOf(program: Program) {
  const { mode, version, aliases, release, tenant, build, deleteFirst, oncePer, images, definition } = program;
  const put = (Name: string, Value: string) => ({
    service: "SSM",
    action: "PutParameter",
    parameters: { Name, Value, Type: "String", Overwrite: true },
    physicalResourceId: Name,
  });
  const remove = (Name: string) => ({
    service: "SSM",
    action: "DeleteParameter",
    parameters: { Name },
    ignoreErrorCodesMatching: "ParameterNotFound",
  });
  const renamable = (type: string, name: string, properties: object, options: object = {}) => ({
    type,
    name: `${name}${version}`,
    properties,
    options: { ...options, deleteBeforeReplace: deleteFirst, aliases: aliases.map((it) => urnOf(type, name + it)) },
  });

  const [TENANT, RELEASE] = [`t${tenant}`, `r${release}`];
  const task = {
    ...{ mode, cluster: "shop", taskDefinition: definition.name, tags: { build: `b${build}` } },
    ...{ command: ["migrate"], environment: images === "same" ? { TENANT, RELEASE } : { TENANT } },
    ...(oncePer && { oncePer: images === "same" ? [TENANT, RELEASE] : [tagOf(program)] }),
    onDelete: { command: ["drop"], environment: { TENANT } },
  };
  const call = { mode, onUpdate: put(`/notes/${TENANT}`, RELEASE), onDelete: remove(`/notes/${TENANT}`) };
  const service = { onUpdate: put("/service", `${TENANT} ${RELEASE}`) };
  return {
    task: renamable("ECSRunTask", "migrate", task, { replaceOnChanges: ["environment.TENANT"] }),
    call: renamable("AwsCustomResource", "note", call),
    service: { type: "AwsCustomResource", name: "service", properties: service },
  };
}

export function filesOf(program: Program): Record<string, string> {
  const { task, call, service } = resourcesOf(program);
  if (program.language === "node") {
    const make = ({ type, name, properties }: typeof task | typeof service, options: string) =>
      `new it.${type}("${name}", ${JSON.stringify(properties)}, ${options})`;
    const dependsOn = [task, call].map((it) => make(it, JSON.stringify(it.options))).join(", ");
    const lines = [
      'const it = require("pulumi-aws-custom-resources");',
      program.hasService ? make(service, `{ dependsOn: [${dependsOn}] }`) : dependsOn,
    ];
    return { ...JAVASCRIPT, "index.js": lines.join("\n") };
  }
  const dependent = { ...service, options: { dependsOn: ["${task}", "${call}"] } };
  const all = { task, call, ...(program.hasService && { service: dependent }) };
  const resources = Object.entries(all).map(([key, it]) => [key, { ...it, type: `custom-resources:${it.type}` }]);
  return { "Pulumi.yaml": stringify({ name: "test", runtime: "yaml", resources: Object.fromEntries(resources) }) };
}
