// The rules that need nothing but Parameter Store's own API, so that they can run against more than one server.
import assert from "node:assert/strict";
import {
  DeleteParameterCommand,
  LabelParameterVersionCommand,
  PutParameterCommand,
  type ParameterType,
  type SSMClient,
} from "@aws-sdk/client-ssm";
import { numbered, type Reads } from "./reads";

export function writerFor(ssm: SSMClient) {
  return {
    put: (Name: string, value: string | object, Type: ParameterType = "String") => {
      const Value = typeof value === "string" ? value : JSON.stringify(value);
      return ssm.send(new PutParameterCommand({ Name, Value, Type, Overwrite: true }));
    },
    label: (Name: string, label: string, ParameterVersion: number) =>
      ssm.send(new LabelParameterVersionCommand({ Name, Labels: [label], ParameterVersion })),
    remove: (Name: string) => ssm.send(new DeleteParameterCommand({ Name })),
  };
}

type Rule = (world: Reads & ReturnType<typeof writerFor>) => Promise<void>;

const arnOf = (name: string) => `arn:aws:ssm:eu-west-1:000000000000:parameter${name}`;

export const RULES: Record<string, Rule> = {
  async "gives a parameter's value, name, type, version and ARN"({ put, parameter }) {
    await put("/db/user", "grafana");
    await parameter.up({ parameter: " /db/user " });
    const details = { name: "/db/user", type: "String", version: 1, arn: arnOf("/db/user"), dataType: "text" };
    assert.deepEqual(parameter.data, { value: "grafana", ...details });
    assert.deepEqual(parameter.secretKeys, []);
  },

  async "decrypts a SecureString, and makes its value alone a secret"({ put, parameter }) {
    await put("/db/password", "hunter2", "SecureString");
    await parameter.up({ parameter: "/db/password", secure: false });
    assert.deepEqual([parameter.data.value, parameter.secretKeys], ["hunter2", ["value"]]);
  },

  async "gives a StringList as one string"({ put, parameter }) {
    await put("/zones", "a,b", "StringList");
    await parameter.up({ parameter: "/zones" });
    assert.deepEqual([parameter.data.value, parameter.data.type], ["a,b", "StringList"]);
  },

  async "uses the default only while the parameter does not exist"({ put, parameter }) {
    await parameter.up({ parameter: "/flag", default: "" });
    assert.deepEqual(parameter.data, { name: "/flag", value: "" });
    await put("/flag", "on");
    await parameter.up({ parameter: "/flag", default: "" });
    assert.equal(parameter.data.value, "on");
  },

  async "reads several versions of one parameter at once"({ put, dictionary }) {
    for (const key of ["one", "two", "three"]) await put("/app", { [key]: "x" });
    await dictionary.up({ names: ["/app:2", "/app", "/app:1"] });
    assert.deepEqual(dictionary.data.values, { one: "x", two: "x", three: "x" });
    assert.deepEqual(dictionary.data.versions, { "/app:2": 2, "/app": 3, "/app:1": 1 });
  },

  async "follows a label as it moves"({ put, label, dictionary }) {
    for (const tag of ["1", "2", "3"]) await put("/app", { tag });
    for (const version of [1, 2]) {
      await label("/app", "stable", version);
      await dictionary.up({ names: ["/app:stable", "/app"], onConflict: "first" });
      assert.deepEqual(dictionary.data.values, { tag: String(version) });
    }
  },

  async "reads by ARN, with and without a version"({ put, dictionary }) {
    for (const key of ["one", "two"]) await put("/app", { [key]: "x" });
    await dictionary.up({ names: [arnOf("/app"), arnOf("/app:1")] });
    assert.deepEqual(dictionary.data.versions, { [arnOf("/app")]: 2, [arnOf("/app:1")]: 1 });
  },

  async "takes foo and /foo for one parameter"({ put, dictionary }) {
    await put("foo", { a: "1" });
    await dictionary.up({ names: ["/foo", "foo"] });
    assert.deepEqual(dictionary.data.versions, { "/foo": 1, foo: 1 });
  },

  async "keeps the order given across more than ten names"({ put, dictionary }) {
    const names = numbered(25).reverse();
    for (const name of names) await put(name, { winner: name, [name]: "x" });
    await dictionary.up({ names, onConflict: "last" });
    assert.equal(dictionary.data.values.winner, "/p/00000");
    assert.equal(Object.keys(dictionary.data.values).length, 26);
  },

  async "reads a path recursively, in name order, after the names"({ put, dictionary }) {
    for (const name of ["/p/z/deep", ...numbered(12), "/pp/beside", "/z"]) await put(name, { winner: name });
    await dictionary.up({ names: "/z", path: "/p/", onConflict: "last" });
    assert.equal(dictionary.data.values.winner, "/p/z/deep");
    assert.deepEqual(Object.keys(dictionary.data.versions), ["/z", ...numbered(12), "/p/z/deep"]);
  },

  async "lists every missing name, version and path in one error"({ put, dictionary }) {
    await put("/app", {});
    await assert.rejects(dictionary.up({ names: ["/nope", "/app", "/app:7"], path: "/none" }), {
      message:
        "Cannot find /nope, /app:7, anything below /none in eu-west-1. " +
        'Check the names, the account and the region, or set onMissing to "skip".',
    });
  },

  async "skips what is missing when told to, with a warning"({ put, dictionary }) {
    await put("/app", { a: "1" });
    await dictionary.up({ names: ["/nope", "/app"], onMissing: "skip" });
    assert.deepEqual(dictionary.data.versions, { "/app": 1 });
    assert.deepEqual(dictionary.lines, [
      'warn: Cannot find /nope in eu-west-1. Missing parameters are skipped, since onMissing is "skip".',
    ]);
  },

  async "makes just a SecureString's keys secret, by name and by path"({ put, dictionary }) {
    await put("/p/tags", { tag: "1" });
    await put("/p/keys", { token: "hunter2" }, "SecureString");
    for (const args of [{ names: "/p/tags,/p/keys" }, { path: "/p" }]) {
      await dictionary.up(args);
      assert.deepEqual([dictionary.data.values, dictionary.data.secretValues], [{ tag: "1" }, { token: "hunter2" }]);
      assert.deepEqual(dictionary.secretKeys, ["secretValues"]);
    }
  },

  async "changes nothing until the value changes, and then picks it up"({ put, dictionary }) {
    await put("/app", { tag: "1" });
    assert.equal(await dictionary.up({ names: "/app" }), "create");
    assert.equal(await dictionary.up({ names: "/app" }), "same");
    await put("/app", { tag: "2" });
    assert.equal(await dictionary.up({ names: "/app" }), "update");
    assert.deepEqual(dictionary.data.values, { tag: "2" });
  },

  async "picks up a parameter that was deleted and created again"({ put, remove, parameter }) {
    await put("/app", "old");
    await parameter.up({ parameter: "/app" });
    await remove("/app");
    await put("/app", "new");
    await parameter.up({ parameter: "/app" });
    assert.deepEqual([parameter.data.value, parameter.data.version], ["new", 1]);
  },

  async "holds the value through up and refresh, until the serial changes"({ put, parameter }) {
    await put("/app", "old", "SecureString");
    await parameter.up({ parameter: "/app", serial: 1 });
    await put("/app", "new", "SecureString");
    await parameter.refresh();
    assert.equal(await parameter.up({ parameter: "/app", serial: 1 }), "same");
    assert.deepEqual([parameter.data.value, parameter.secretKeys], ["old", ["value"]]);
    await parameter.up({ parameter: "/app", serial: 2 });
    assert.equal(parameter.data.value, "new");
  },

  async "reports drift in a refresh, and forgets what is gone"({ put, remove, parameter }) {
    await put("/app", "old");
    await parameter.up({ parameter: "/app" });
    await put("/app", "new");
    await parameter.refresh();
    assert.equal(parameter.data.value, "new");
    await remove("/app");
    await parameter.refresh();
    assert.equal(parameter.state, undefined);
    assert.match(parameter.lines.join(), /^warn: \/app does not exist/);
  },
};
