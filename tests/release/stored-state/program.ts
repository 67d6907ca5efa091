// The program that wrote the fixtures. It stands for users' programs, so every later release must run it as it is.
import * as pulumi from "@pulumi/pulumi";
import * as resources from "pulumi-aws-custom-resources";
import { note } from "../programs/note";

const images = new resources.ParseDict("images", { names: ["/containers/dev/shop/app"], serial: 1 });
const password = new resources.GuSSMParameter("password", { parameter: "/shop/dev/database-password" });
const proxy = new resources.GuSSMIdentityParameter("proxy", {
  stage: "containers",
  stack: "dev",
  app: "generic",
  parameter: "proxy",
});

const task = {
  cluster: "shop-dev",
  taskDefinition: "shop-dev-web",
  command: ["python", "manage.py", "migrate"],
  environment: { RELEASE: images.get("shop/web") },
  networkConfiguration: { subnets: ["subnet-0123456789abcdef0"] },
};
const migrate = new resources.ECSRunTask("migrate", { ...task, onDelete: { command: ["drop-database"] } });
const remote = new resources.ECSRunTask("remote", { ...task, mode: "lambda" });

const call = new resources.AwsCustomResource("call", {
  onCreate: { service: "SSM", action: "PutParameter", parameters: { Name: "/notes/call", Value: "1", Type: "String" } },
  onDelete: { service: "SSM", action: "DeleteParameter", parameters: { Name: "/notes/call" } },
});
const own = new resources.LifecycleResource("own", {
  lifecycle: note,
  properties: { name: "/notes/own", text: password.value },
});

// A release does bring new code for a shared function, but the stack that holds it exists only in the fixture.
const keepCode: pulumi.ResourceTransformation = ({ type, props, opts }) =>
  type.startsWith("aws:") ? { props, opts: { ...opts, ignoreChanges: ["templateBody", "parameters"] } } : undefined;
const shared = new resources.CustomResourceProvider(
  "shared",
  { types: ["SsmParseDict"], parameterPaths: ["/"] },
  { transformations: [keepCode] },
);

export const outputs = {
  images: images.values,
  password: password.value,
  proxy: proxy.value,
  tasks: [migrate.taskArn, remote.taskArn],
  version: call.getResponseField("Version"),
  writtenIn: own.get("writtenIn"),
  serviceToken: shared.serviceTokens.SsmParseDict,
};
