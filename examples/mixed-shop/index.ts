// Pulumi deploys the functions once. Any template in the account and region, such as shop.yaml, can then use them.
import * as pulumi from "@pulumi/pulumi";
import { CustomResourceProvider } from "pulumi-aws-custom-resources";

const config = new pulumi.Config();

const provider = new CustomResourceProvider("custom-resources", {
  parameterPaths: ["/shop"],
  clusterArns: [config.require("clusterArn")],
  // The task role and the execution role of the migration's task definition.
  passRoleArns: config.requireObject<string[]>("taskRoleArns"),
});

// Templates import these by name. Another Pulumi stack can give one to a component as its serviceToken.
export const serviceTokens = provider.serviceTokens;
