// The program that the explorer deploys: a migration and a call, each with an onDelete, and a service that waits for both.
import { stringify } from "yaml";
import { JAVASCRIPT } from "../../support/project-folder";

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
}

export const FIRST_PROGRAM: Program = {
  ...{ language: "node", mode: "local", version: 1, aliases: [] },
  ...{ release: 1, tenant: 1, build: 1, deleteFirst: false, oncePer: false },
};

export const urnOf = (type: string, name: string) => `urn:pulumi:dev::test::custom-resources:index:${type}::${name}`;

function resourcesOf({ mode, version, aliases, release, tenant, build, deleteFirst, oncePer }: Program) {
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
    ...{ mode, cluster: "shop", taskDefinition: "web", tags: { build: `b${build}` } },
    ...{ command: ["migrate"], environment: { TENANT, RELEASE } },
    ...(oncePer && { oncePer: [TENANT, RELEASE] }),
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
      make(service, `{ dependsOn: [${dependsOn}] }`),
    ];
    return { ...JAVASCRIPT, "index.js": lines.join("\n") };
  }
  const all = { task, call, service: { ...service, options: { dependsOn: ["${task}", "${call}"] } } };
  const resources = Object.entries(all).map(([key, it]) => [key, { ...it, type: `custom-resources:${it.type}` }]);
  return { "Pulumi.yaml": stringify({ name: "test", runtime: "yaml", resources: Object.fromEntries(resources) }) };
}
