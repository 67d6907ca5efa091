import * as pulumi from "@pulumi/pulumi";
import { LifecycleResource } from "pulumi-aws-custom-resources";
import { emailSubscriptions } from "./email-subscriptions";
import { githubRepository } from "./github-repository";
import { listenerRulePriority } from "./listener-rule-priority";
import { managedPolicy } from "./managed-policy";

const config = new pulumi.Config();
const service = `shop-${pulumi.getStack()}`;

// Each of these finds a free priority. Give it to an aws.lb.ListenerRule as its `priority`.
const listenerArn = config.require("listenerArn");
const web = new LifecycleResource("web", { lifecycle: listenerRulePriority, properties: { listenerArn } });
const api = new LifecycleResource("api", { lifecycle: listenerRulePriority, properties: { listenerArn } });
export const webPriority = web.get("priority");
export const apiPriority = api.get("priority");

const topicArn = config.require("topicArn");
new LifecycleResource("on-call", {
  lifecycle: emailSubscriptions,
  properties: { topicArn, parameter: config.require("addressesParameter") },
});

const policy = new LifecycleResource("publish-alerts", {
  lifecycle: managedPolicy,
  properties: {
    name: `${service}-publish-alerts`,
    document: { Version: "2012-10-17", Statement: [{ Effect: "Allow", Action: "sns:Publish", Resource: topicArn }] },
    tags: { service },
  },
});
export const policyArn = policy.get("arn");

const repository = new LifecycleResource("runbooks", {
  lifecycle: githubRepository,
  properties: {
    apiUrl: config.require("githubApiUrl"),
    tokenParameter: config.require("githubTokenParameter"),
    owner: config.require("githubOwner"),
    name: `${service}-runbooks`,
  },
});
export const repositoryUrl = repository.get("url");
