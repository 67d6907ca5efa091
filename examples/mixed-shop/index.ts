// This program deploys the package's Lambda functions. Any CloudFormation template in the same account and region, such
// as shop.yaml, can then use them as custom resources.
import * as pulumi from "@pulumi/pulumi";
import { CustomResourceProvider } from "pulumi-aws-custom-resources";

const config = new pulumi.Config();

const provider = new CustomResourceProvider("custom-resources", {
  parameterPaths: ["/shop"],
  clusterArns: [config.require("clusterArn")],
  // The function that starts tasks may pass only these roles. List the task definition's task role and execution role.
  passRoleArns: config.requireObject<string[]>("taskRoleArns"),
});

// These are the functions' ARNs. A template gets one with !ImportValue, and another Pulumi stack can give one to a
// component as its `serviceToken`.
export const serviceTokens = provider.serviceTokens;
