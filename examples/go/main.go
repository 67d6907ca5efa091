package main

import (
	"example.com/pulumi-custom-resources/sdk/go/customresources"
	"github.com/pulumi/pulumi/sdk/v3/go/pulumi"
)

func main() {
	pulumi.Run(program)
}

func program(ctx *pulumi.Context) error {
	stack := ctx.Stack()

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

	// A SecureString is a secret without being told.
	password, err := customresources.NewGuSSMParameter(ctx, "password", &customresources.GuSSMParameterArgs{
		Parameter: pulumi.Sprintf("/shop/%s/database-password", stack),
	})
	if err != nil {
		return err
	}

	// The migration runs once for each new web tag.
	migrate, err := customresources.NewECSRunTask(ctx, "migrate", &customresources.ECSRunTaskArgs{
		Cluster:        pulumi.Sprintf("shop-%s", stack),
		TaskDefinition: pulumi.Sprintf("shop-%s-web", stack),
		Command:        pulumi.ToStringArray([]string{"python", "manage.py", "migrate"}),
		Environment:    pulumi.StringMap{"RELEASE": webTag},
		LaunchType:     customresources.LaunchTypeFARGATE,
		NetworkConfiguration: &customresources.TaskNetworkConfigurationArgs{
			Subnets:        pulumi.StringArray{pulumi.String("subnet-0123456789abcdef0")},
			SecurityGroups: pulumi.StringArray{pulumi.String("sg-0123456789abcdef0")},
		},
	})
	if err != nil {
		return err
	}

	ctx.Export("webTag", webTag)
	ctx.Export("databasePassword", password.Value)
	ctx.Export("taskArn", migrate.TaskArn)
	return nil
}
