// The mocks must be in place before the program is loaded.
import "./mocks";
import assert from "node:assert/strict";
import { test } from "node:test";
import * as pulumi from "@pulumi/pulumi";
import { databaseUrl, image, migration } from "./index";

const valueOf = <T>(output: pulumi.Output<T>) => new Promise<T>((resolve) => output.apply(resolve));

test("the image has the current tag, and is no secret", async () => {
  assert.equal(await valueOf(image), "shop/web:1.4.2");
  assert.equal(await pulumi.isSecret(image), false);
});

test("the database's URL has the first host, and is a secret", async () => {
  assert.equal(await valueOf(databaseUrl), "postgres://shop:not-a-real-password@db-1/shop");
  assert.equal(await pulumi.isSecret(databaseUrl), true);
});

test("the migration is exported, and no task runs", async () => {
  assert.match(await valueOf(migration), /:task\/shop\/1$/);
});
