import assert from "node:assert/strict";
import { test } from "node:test";
import * as pulumi from "@pulumi/pulumi";
import { customResourceMocks, secureString, type MockOptions } from "pulumi-aws-custom-resources/testing";
import { createShop } from "./shop";

const parameters = {
  "/containers/dev/shop/app": { "shop/web": "1.4.2" },
  "/shop/dev/database": { hosts: ["db-1", "db-2"] },
  "/shop/dev/database-password": secureString("not-a-real-password"),
};

/** Runs the program with mocks. `created` collects the resources that are not this package's, each under its mock ARN. */
async function deploy(options: MockOptions = {}) {
  const mocks = customResourceMocks({ parameters, ...options });
  const created = new Map<string, pulumi.runtime.MockResourceArgs>();
  const newResource = (resource: pulumi.runtime.MockResourceArgs) => {
    const arn = `arn:aws:ecs:us-east-1:123456789012:${resource.name}/${created.size}`;
    created.set(arn, resource);
    return { id: arn, state: { ...resource.inputs, arn } };
  };
  await pulumi.runtime.setMocks(mocks.wrap({ newResource }), "shop", "dev");
  const hasService = () => [...created.values()].some(({ type }) => type === "aws:ecs/service:Service");
  return { mocks, created, hasService, shop: createShop() };
}

const valueOf = <T>(output: pulumi.Output<T>) => new Promise<T>((resolve) => output.apply(resolve));

test("the migration runs the image that is being released, once for each image", async () => {
  const { mocks, created, hasService } = await deploy();
  await mocks.settled();

  const { command, oncePer, taskDefinition } = mocks.tasks.migrate!;
  const [container] = JSON.parse(created.get(taskDefinition)?.inputs.containerDefinitions);
  assert.equal(container.image, "shop/web:1.4.2");
  assert.deepEqual(command, ["python", "manage.py", "migrate"]);
  assert.deepEqual(oncePer, ["shop/web:1.4.2"]);
  assert.equal(hasService(), true);
});

test("a migration that fails holds back the service", async () => {
  const { mocks, hasService } = await deploy({ tasks: { migrate: { exitCode: 1 } } });
  await assert.rejects(mocks.settled(), /exited with code 1/);
  assert.equal(hasService(), false);
});

test("the database's URL is a secret, and the image is not", async () => {
  const { mocks, shop } = await deploy();
  await mocks.settled();

  assert.equal(await valueOf(shop.databaseUrl), "postgres://shop:not-a-real-password@db-1/shop");
  assert.equal(await pulumi.isSecret(shop.databaseUrl), true);
  assert.equal(await pulumi.isSecret(shop.image), false);
});
