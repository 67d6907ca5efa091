import * as pulumi from "@pulumi/pulumi";
import * as classes from "../components";
import {
  customResourcesIn,
  readOutput,
  registrationOf,
  timeoutsIn,
  watchDeleteBeforeReplace,
  type ComponentOptions,
} from "../core";
import { normaliseArgs } from "./args";
import { components, resolveReferences } from "./references";
import type { PackageSchema } from "./schema";
import { checkYaml } from "./yaml-checks";

const hasDeleteBeforeReplace = watchDeleteBeforeReplace();

/** Adds the options that a component needs and that `pulumi.provider.main` does not pass on correctly. */
export async function withAllOptions(type: string, name: string, options: ComponentOptions): Promise<ComponentOptions> {
  const parent = options.parent ? String(await readOutput(options.parent.urn)) : "";
  const customTimeouts = options.customTimeouts && timeoutsIn(options.customTimeouts);
  return { ...options, customTimeouts, deleteBeforeReplace: hasDeleteBeforeReplace(type, name, parent) };
}

type Members = Record<string, unknown>;
type ComponentClass = new (name: string, args: unknown, opts: object) => pulumi.ComponentResource & Members;

/** Makes a component of the class that a Node program would use. */
export async function construct(
  schema: PackageSchema,
  name: string,
  type: string,
  inputs: pulumi.Inputs,
  options: pulumi.ComponentResourceOptions,
): Promise<pulumi.provider.ConstructResult> {
  const resource = schema.resources[type];
  if (!resource)
    throw new Error(
      `This plugin has no resource type ${type}. Its types are ${Object.keys(schema.resources).join(", ")}.`,
    );
  const Class = (classes as Members)[type.replace(/.*:/, "")] as ComponentClass;
  const resolved = await resolveReferences(inputs, options);
  await checkYaml(inputs, resolved);
  const args = await normaliseArgs(schema, inputs, resource.inputProperties);
  const component = new Class(name, args, await withAllOptions(type, name, resolved));
  components.set(String(await readOutput(component.urn)), component);
  await throwIfChildFailed(component, name);
  const outputs = Object.keys(resource.properties).map((key) => [key, component[key]] as const);
  return { urn: component.urn, state: Object.fromEntries(outputs) };
}

/**
 * With --continue-on-error, Pulumi skips only what depends on the resource that failed. That is the job, and a dependent
 * in another language knows only the component. So this ends the deployment, unless the component itself was skipped.
 */
async function throwIfChildFailed(component: pulumi.Resource, name: string): Promise<void> {
  const [own, ...children] = await Promise.all([component, ...customResourcesIn([component])].map(registrationOf));
  if (own?.failed || !children.some((it) => it?.failed)) return;
  throw new Error(`${name} did not succeed, so the deployment stops here: what depends on it must not change.`);
}

/** Calls a method of a component that this process has made. A list is spread into the method's rest parameter. */
export async function call(
  schema: PackageSchema,
  token: string,
  { __self__: self, ...args }: pulumi.Inputs,
): Promise<pulumi.provider.InvokeResult> {
  const { inputs } = schema.functions[token] ?? {};
  const component = components.get(String(await readOutput(pulumi.output(self)))) as Members | undefined;
  if (!inputs || !component) throw new Error(`${token}: can be called only in the program that creates the component.`);
  const method = component[token.replace(/.*\//, "")] as (...args: unknown[]) => unknown;
  const names = Object.keys(inputs.properties).filter((key) => key !== "__self__");
  const given = pulumi.all(names.map((key) => args[key] as unknown));
  const flat = (values: unknown[]) => values.flatMap((it) => it ?? []);
  const value = given.apply((values) => method.apply(component, flat(values)));
  return { outputs: { value } };
}
