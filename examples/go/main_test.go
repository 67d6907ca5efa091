// Tests the program with no AWS account and no plugin. Run it with: go test
package main

import (
	"fmt"
	"sync"
	"testing"

	"github.com/pulumi/pulumi/sdk/v3/go/common/resource"
	"github.com/pulumi/pulumi/sdk/v3/go/pulumi"
)

var images = map[string]string{"shop/web": "1.4.2"}

// The outputs of each component, by its name.
var outputs = map[string]map[string]any{
	"password": {"value": "not-a-real-password"},
	"migrate":  {"taskArn": "the-task"},
}

type mocks struct{ inputs sync.Map }

func (m *mocks) NewResource(args pulumi.MockResourceArgs) (string, resource.PropertyMap, error) {
	m.inputs.Store(args.Name, args.Inputs)
	return args.Name + "-id", resource.NewPropertyMapFromMap(outputs[args.Name]), nil
}

func (m *mocks) Call(pulumi.MockCallArgs) (resource.PropertyMap, error) {
	return resource.PropertyMap{}, nil
}

// MethodCall answers images.Get.
func (m *mocks) MethodCall(args pulumi.MockCallArgs) (resource.PropertyMap, error) {
	key := args.Args["key"].StringValue()
	value, found := images[key]
	if !found {
		return nil, fmt.Errorf("there is no image %q", key)
	}
	return resource.NewPropertyMapFromMap(map[string]any{"value": value}), nil
}

func TestMigratesToTheWebTag(t *testing.T) {
	m := &mocks{}
	if err := pulumi.RunErr(program, pulumi.WithMocks("shop", "dev", m)); err != nil {
		t.Fatal(err)
	}
	migrate, _ := m.inputs.Load("migrate")
	release := migrate.(resource.PropertyMap)["environment"].ObjectValue()["RELEASE"]
	if release.StringValue() != "1.4.2" {
		t.Errorf("RELEASE is %v", release)
	}
}
