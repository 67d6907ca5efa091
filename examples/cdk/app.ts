// This app calls the package's Lambda functions, so deploy those first. ../mixed-shop does that with Pulumi, and
// the package's command `template` prints their templates. Let them read /shop and pass the two roles below. Then run:
//   npx cdk deploy --context subnets=subnet-0123456789abcdef0 --context serial=$(date +%s) \
//     --context taskRoleArn="$TASK_ROLE_ARN" --context executionRoleArn="$EXECUTION_ROLE_ARN"
import { App, CfnOutput, CustomResource, Fn, Stack } from "aws-cdk-lib";
import { ContainerImage, FargateTaskDefinition, LogDrivers } from "aws-cdk-lib/aws-ecs";
import { Role } from "aws-cdk-lib/aws-iam";
import { LogGroup } from "aws-cdk-lib/aws-logs";
import { StringParameter } from "aws-cdk-lib/aws-ssm";

const app = new App();
const stack = new Stack(app, "Shop", { description: "Runs the shop's migration in each image that is released" });

// The cluster, the subnets, the roles and the log group exist already.
const context = (key: string) => String(app.node.getContext(key));
const existingRole = (key: string) => Role.fromRoleArn(stack, key, context(key), { mutable: false });
const logGroup = LogGroup.fromLogGroupName(stack, "Logs", "/ecs/shop-web");

// CI keeps JSON such as {"shop/web": "1.4.2"} in this parameter.
const images = new CustomResource(stack, "Images", {
  resourceType: "Custom::SsmParseDict",
  serviceToken: Fn.importValue("custom-resources-SsmParseDictServiceToken"),
  properties: {
    Names: ["/shop/images"],
    // CloudFormation reads the parameter again only when a property changes, so each deployment gives a new value.
    Serial: context("serial"),
  },
});
const webTag = images.getAttString("shop/web");

// A new tag makes a new revision of the task definition.
const web = new FargateTaskDefinition(stack, "Web", {
  family: "shop-web",
  taskRole: existingRole("taskRoleArn"),
  executionRole: existingRole("executionRoleArn"),
});
web.addContainer("web", {
  image: ContainerImage.fromRegistry(`shop/web:${webTag}`),
  logging: LogDrivers.awsLogs({ logGroup, streamPrefix: "ecs" }),
});

// The migration runs once on each new revision, so it runs in the image that is being released.
// Only the Pulumi component has `oncePer`. Here, deploying an earlier tag again does run that image's migration.
const migration = new CustomResource(stack, "Migrate", {
  resourceType: "Custom::ECSRunTask",
  serviceToken: Fn.importValue("custom-resources-ECSRunTaskServiceToken"),
  properties: {
    Cluster: "shop",
    TaskDefinition: web.taskDefinitionArn,
    Command: ["python", "manage.py", "migrate"],
    LaunchType: "FARGATE",
    NetworkConfiguration: { Subnets: context("subnets").split(",") },
    // When CloudFormation rolls back a failed deployment, it must not run the earlier image's migration.
    RunOnRollback: false,
  },
});

// This parameter stands for your service. CloudFormation updates it only after the migration has succeeded.
const released = new StringParameter(stack, "Released", { parameterName: "/shop/released", stringValue: webTag });
released.node.addDependency(migration);

new CfnOutput(stack, "WebTag", { value: webTag });
new CfnOutput(stack, "MigrationTask", { value: migration.getAttString("TaskArn") });
