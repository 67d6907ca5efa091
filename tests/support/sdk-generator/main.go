// Writes an SDK with Pulumi's own generator, as the language's host would: sdk-generator python|go SCHEMA FOLDER
package main

import (
	"encoding/json"
	"os"
	"path/filepath"

	gogen "github.com/pulumi/pulumi/pkg/v3/codegen/go"
	"github.com/pulumi/pulumi/pkg/v3/codegen/python"
	"github.com/pulumi/pulumi/pkg/v3/codegen/schema"
)

func check(err error) {
	if err != nil {
		panic(err)
	}
}

func main() {
	text, err := os.ReadFile(os.Args[2])
	check(err)
	var spec schema.PackageSpec
	check(json.Unmarshal(text, &spec))
	// As `pulumi package add` does, so that the SDK is a module of its own.
	spec.Meta = &schema.MetadataSpec{SupportPack: true}
	pkg, diagnostics, err := schema.BindSpec(spec, schema.NewNullLoader(), schema.ValidationOptions{})
	check(err)
	if len(diagnostics) > 0 {
		panic(diagnostics)
	}

	var files map[string][]byte
	if os.Args[1] == "python" {
		files, err = python.GeneratePackage("sdk-generator", pkg, nil, nil)
	} else {
		files, err = gogen.GeneratePackage("sdk-generator", pkg, nil)
	}
	check(err)
	for name, content := range files {
		path := filepath.Join(os.Args[3], name)
		check(os.MkdirAll(filepath.Dir(path), 0o755))
		check(os.WriteFile(path, content, 0o644))
	}
}
