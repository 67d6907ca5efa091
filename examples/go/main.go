package main

import (
	"example.com/pulumi-custom-resources/sdk/go/customresources"
	"github.com/pulumi/pulumi-aws/sdk/v7/go/aws/ecs"
	"github.com/pulumi/pulumi/sdk/v3/go/pulumi"
)

func main() {
	pulumi.Run(program)
}

func program(ctx *pulumi.Context) error {
	// The cluster, the network, the execution role and the log group exist already. Put in your own.
	stack := ctx.Stack()
	cluster := pulumi.Sprintf("shop-%s", stack)
	subnets := pulumi.ToStringArray([]string{"subnet-0123456789abcdef0"})
	securityGroups := pulumi.ToStringArray([]string{"sg-0123456789abcdef0"})
	executionRoleArn := pulumi.Sprintf("arn:aws:iam::000000000000:role/shop-%s-execution", stack)
	logOptions := map[string]string{
		"awslogs-group":         "/ecs/shop-" + stack + "-web",
		"awslogs-region":        "eu-west-1",
		"awslogs-stream-prefix": "ecs",
	}

	// CI keeps the current image tags in Parameter Store, as JSON such as {"shop/web": "1.4.2"}.
	images, err := customresources.NewParseDict(ctx, "images", &customresources.ParseDictArgs{
		Names: pulumi.ToStringArray([]string{"/containers/" + stack + "/shop/app", "/containers/" + stack + "/generic/proxy"}),
	})
	if err != nil {
		return err
	}
	webTag, err := images.Get(ctx, &customresources.ParseDictGetArgs{Key: pulumi.String("shop/web")})
	if err != nil {
		return err
	}

	// The parameter is a SecureString, so its value becomes a Pulumi secret.
	password, err := customresources.NewGuSSMParameter(ctx, "password", &customresources.GuSSMParameterArgs{
		Parameter: pulumi.Sprintf("/shop/%s/database-password", stack),
	})
	if err != nil {
		return err
	}

	// A new tag makes a new revision of the task definition.
	web, err := ecs.NewTaskDefinition(ctx, "web", &ecs.TaskDefinitionArgs{
		Family:                  pulumi.Sprintf("shop-%s-web", stack),
		RequiresCompatibilities: pulumi.ToStringArray([]string{"FARGATE"}),
		NetworkMode:             pulumi.String("awsvpc"),
		Cpu:                     pulumi.String("256"),
		Memory:                  pulumi.String("512"),
		ExecutionRoleArn:        executionRoleArn,
		ContainerDefinitions: pulumi.JSONMarshal([]any{map[string]any{
			"name":             "web",
			"image":            pulumi.Sprintf("shop/web:%s", webTag),
			"logConfiguration": map[string]any{"logDriver": "awslogs", "options": logOptions},
		}}),
	})
	if err != nil {
		return err
	}

	// The migration runs in the new image, once for each tag. Going back to an earlier tag runs nothing.
	migrate, err := customresources.NewECSRunTask(ctx, "migrate", &customresources.ECSRunTaskArgs{
		Cluster:        cluster,
		TaskDefinition: web.Arn,
		Command:        pulumi.ToStringArray([]string{"python", "manage.py", "migrate"}),
		OncePer:        pulumi.Array{webTag},
		LaunchType:     customresources.LaunchTypeFARGATE,
		NetworkConfiguration: &customresources.TaskNetworkConfigurationArgs{
			Subnets:        subnets,
			SecurityGroups: securityGroups,
		},
	})
	if err != nil {
		return err
	}

	// Pulumi updates the service only after the migration has succeeded.
	_, err = ecs.NewService(ctx, "web", &ecs.ServiceArgs{
		Cluster:        cluster,
		TaskDefinition: web.Arn,
		DesiredCount:   pulumi.Int(1),
		LaunchType:     pulumi.String("FARGATE"),
		NetworkConfiguration: &ecs.ServiceNetworkConfigurationArgs{
			Subnets:        subnets,
			SecurityGroups: securityGroups,
		},
	}, pulumi.DependsOn([]pulumi.Resource{migrate}))
	if err != nil {
		return err
	}

	ctx.Export("webTag", webTag)
	ctx.Export("databasePassword", password.Value)
	ctx.Export("taskArn", migrate.TaskArn)
	return nil
}
