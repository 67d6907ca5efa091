import assert from "node:assert/strict";
import { mock } from "node:test";
import * as pulumi from "@pulumi/pulumi";
import { readOutput } from "../../../../sdk/core";
import { customResourceMocks, type MockOptions } from "../../../../sdk/testing";

interface Setup extends MockOptions {
  own?: Partial<pulumi.runtime.Mocks>;
  preview?: boolean;
  config?: Record<string, string>;
}

export const TASK = { cluster: "shop", taskDefinition: "web", command: ["migrate"] };

/** Runs a program to its end. Pulumi prints warnings and errors to the console, and these are kept off it. */
export async function deploy<Made>({ own, preview, config = {}, ...options }: Setup, program: () => Made) {
  const mocks = customResourceMocks(options);
  await pulumi.runtime.setMocks(mocks.wrap(own), "shop", "dev", preview);
  pulumi.runtime.setAllConfig(config);
  const [warn] = [mock.method(console, "warn", () => undefined), mock.method(console, "error", () => undefined)];
  try {
    const made = program();
    await mocks.settled();
    return { mocks, made, warnings: warn.mock.calls.map((call) => String(call.arguments[0])) };
  } finally {
    mock.restoreAll();
    pulumi.runtime.setAllConfig({});
  }
}

export const fails = (setup: Setup, program: () => unknown, message: RegExp | string) =>
  assert.rejects(deploy(setup, program), { message });

/** An output's value, as `{ secret }` if it is one, or "unknown". */
export async function seen(output: pulumi.Output<unknown>): Promise<unknown> {
  const value = await readOutput(output);
  if (!(await (output as unknown as { isKnown: Promise<boolean> }).isKnown)) return "unknown";
  return (await pulumi.isSecret(output)) ? { secret: value } : value;
}

export const allSeen = (...outputs: pulumi.Output<unknown>[]) => Promise.all(outputs.map(seen));
