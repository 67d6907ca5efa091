import assert from "node:assert/strict";
import * as pulumi from "@pulumi/pulumi";
import { AwsCustomResource } from "../../sdk/components";
import { inspectInput } from "../../sdk/core";
import { deploy } from "./testing/mocks/program";

const pathsIn = ({ warnings }: { warnings: string[] }) => warnings.flatMap((it) => /(\S+) is null/.exec(it)?.[1] ?? []);

describe("a null that a mistyped key may have given", () => {
  it("is found once in a value that contains itself", async () => {
    const value: Record<string, unknown> = { tag: null };
    value.self = value;
    assert.deepEqual((await inspectInput({ triggers: value })).nulls, [{ path: ["triggers", "tag"], isItem: false }]);
  });

  it("is found in a secret by a walk that names no secret within it", async () => {
    const inner = { hidden: pulumi.secret([undefined]) };
    const { secretPaths, nulls } = await inspectInput({ triggers: pulumi.secret(true).apply(() => inner) });
    assert.deepEqual([secretPaths, nulls], [[["triggers"]], [{ path: ["triggers"], isItem: true }]]);
  });

  it("is named in a call's list, and not where it leaves a parameter out", async () => {
    const parameters = { WithDecryption: null, Names: ["/a", null] };
    const program = () =>
      new AwsCustomResource("it", { onCreate: { service: "SSM", action: "GetParameters", parameters } });
    assert.deepEqual(pathsIn(await deploy({}, program)), ["onCreate.parameters.Names.1"]);
  });
});
