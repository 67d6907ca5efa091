// Tests the program with no AWS account and no plugin. Run it with: go test
package main

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/pulumi/pulumi/sdk/v3/go/common/resource"
	"github.com/pulumi/pulumi/sdk/v3/go/pulumi"
)

var images = map[string]string{"shop/web": "1.4.2"}

const (
	taskDefinitionType = "aws:ecs/taskDefinition:TaskDefinition"
	migrationType      = "custom-resources:index:ECSRunTask"
)

// The outputs that the mocks give a resource, by its type.
var outputs = map[string]map[string]any{
	"custom-resources:index:GuSSMParameter": {"value": "not-a-real-password"},
	taskDefinitionType:                      {"arn": "the-new-revision"},
	migrationType:                           {"taskArn": "the-task"},
}

type mocks struct{ inputs sync.Map }

func (m *mocks) NewResource(args pulumi.MockResourceArgs) (string, resource.PropertyMap, error) {
	m.inputs.Store(args.TypeToken, args.Inputs)
	return args.Name + "-id", resource.NewPropertyMapFromMap(outputs[args.TypeToken]), nil
}

func (m *mocks) Call(pulumi.MockCallArgs) (resource.PropertyMap, error) {
	return resource.PropertyMap{}, nil
}

// MethodCall answers the program's call to images.Get.
func (m *mocks) MethodCall(args pulumi.MockCallArgs) (resource.PropertyMap, error) {
	key := args.Args["key"].StringValue()
	value, found := images[key]
	if !found {
		return nil, fmt.Errorf("there is no image %q", key)
	}
	return resource.NewPropertyMapFromMap(map[string]any{"value": value}), nil
}

func (m *mocks) inputsOf(typeToken string) resource.PropertyMap {
	inputs, _ := m.inputs.Load(typeToken)
	return inputs.(resource.PropertyMap)
}

func TestMigratesInTheReleasedImageOnceForEachTag(t *testing.T) {
	m := &mocks{}
	if err := pulumi.RunErr(program, pulumi.WithMocks("shop", "dev", m)); err != nil {
		t.Fatal(err)
	}
	containers := m.inputsOf(taskDefinitionType)["containerDefinitions"].StringValue()
	if !strings.Contains(containers, `"image":"shop/web:1.4.2"`) {
		t.Errorf("the task definition has the containers %s", containers)
	}
	migration := m.inputsOf(migrationType)
	if revision := migration["taskDefinition"].StringValue(); revision != "the-new-revision" {
		t.Errorf("the migration runs on %s", revision)
	}
	if oncePer := migration["oncePer"]; !oncePer.DeepEquals(resource.NewPropertyValue([]string{"1.4.2"})) {
		t.Errorf("oncePer is %v", oncePer)
	}
}
