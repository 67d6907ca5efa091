import pulumi
import pulumi_aws as aws
from pulumi_custom_resources import ECSRunTask, GuSSMParameter, LaunchType, ParseDict

# The cluster, the network, the execution role and the log group exist already. Put in your own.
stack = pulumi.get_stack()
cluster = f"shop-{stack}"
subnets = ["subnet-0123456789abcdef0"]
security_groups = ["sg-0123456789abcdef0"]
execution_role_arn = f"arn:aws:iam::000000000000:role/shop-{stack}-execution"
log_options = {"awslogs-group": f"/ecs/shop-{stack}-web", "awslogs-region": "eu-west-1", "awslogs-stream-prefix": "ecs"}

# CI keeps the current image tags in Parameter Store, as JSON such as {"shop/web": "1.4.2"}.
images = ParseDict("images", names=[f"/containers/{stack}/shop/app", f"/containers/{stack}/generic/proxy"])
web_tag = images.get(key="shop/web")

# The parameter is a SecureString, so its value becomes a Pulumi secret.
password = GuSSMParameter("password", parameter=f"/shop/{stack}/database-password")

# A new tag makes a new revision of the task definition.
container = {
    "name": "web",
    "image": pulumi.Output.concat("shop/web:", web_tag),
    "logConfiguration": {"logDriver": "awslogs", "options": log_options},
}
web = aws.ecs.TaskDefinition(
    "web",
    family=f"shop-{stack}-web",
    requires_compatibilities=["FARGATE"],
    network_mode="awsvpc",
    cpu="256",
    memory="512",
    execution_role_arn=execution_role_arn,
    container_definitions=pulumi.Output.json_dumps([container]),
)

# The migration runs in the new image, once for each tag. Going back to an earlier tag runs nothing.
migrate = ECSRunTask(
    "migrate",
    cluster=cluster,
    task_definition=web.arn,
    command=["python", "manage.py", "migrate"],
    once_per=[web_tag],
    launch_type=LaunchType.FARGATE,
    network_configuration={"subnets": subnets, "security_groups": security_groups},
)

# Pulumi updates the service only after the migration has succeeded.
aws.ecs.Service(
    "web",
    cluster=cluster,
    task_definition=web.arn,
    desired_count=1,
    launch_type="FARGATE",
    network_configuration={"subnets": subnets, "security_groups": security_groups},
    opts=pulumi.ResourceOptions(depends_on=[migrate]),
)

pulumi.export("webTag", web_tag)
pulumi.export("databasePassword", password.value)
pulumi.export("taskArn", migrate.task_arn)
