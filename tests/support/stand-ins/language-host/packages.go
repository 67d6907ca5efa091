// What a language host does for `pulumi install` and `pulumi package add`, and the plugin versions that it reports.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	rpc "github.com/pulumi/pulumi/sdk/v3/proto/go"
)

// Where a Python project's own packages go. Pulumi's SDK comes from the tests' interpreter.
const venv = "venv"

// Runs a command. Its output is part of the error if it fails.
func execute(folder string, words ...string) error {
	command := exec.Command(words[0], words[1:]...)
	command.Dir = folder
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", strings.Join(words, " "), err, output)
	}
	return nil
}

func linesOf(path ...string) []string {
	text, err := os.ReadFile(filepath.Join(path...))
	if err != nil {
		panic(err)
	}
	return strings.Split(strings.TrimSpace(string(text)), "\n")
}

// As the real Python and Go hosts do. The engine then pins each resource of the package to that version.
func (host) GetRequiredPackages(_ context.Context, request *rpc.GetRequiredPackagesRequest) (*rpc.GetRequiredPackagesResponse, error) {
	project := request.Info.ProgramDirectory
	places := map[string][]string{
		"python": append([]string{filepath.Join(project, venv)}, filepath.SplitList(os.Getenv("PYTHONPATH"))...),
		"go":     {filepath.Join(project, "sdks")},
	}
	var files []string
	for _, place := range places[language] {
		// A place that does not exist has no files.
		_ = filepath.WalkDir(place, func(path string, _ fs.DirEntry, _ error) error {
			if filepath.Base(path) == "pulumi-plugin.json" {
				files = append(files, path)
			}
			return nil
		})
	}
	if len(files) == 0 {
		return &rpc.GetRequiredPackagesResponse{}, nil
	}
	var plugin struct{ Name, Version string }
	err := json.Unmarshal([]byte(strings.Join(linesOf(files[0]), "")), &plugin)
	dependency := &rpc.PackageDependency{Kind: "resource", Name: plugin.Name, Version: plugin.Version}
	return &rpc.GetRequiredPackagesResponse{Packages: []*rpc.PackageDependency{dependency}}, err
}

func (host) GeneratePackage(_ context.Context, request *rpc.GeneratePackageRequest) (*rpc.GeneratePackageResponse, error) {
	folder, schema := request.Directory, request.Directory+".json"
	if err := os.WriteFile(schema, []byte(request.Schema), 0o644); err != nil {
		return nil, err
	}
	generator := filepath.Join(os.Getenv("STAND_IN_SDK_TOOLS"), "sdk-generator")
	return &rpc.GeneratePackageResponse{}, execute(folder, generator, language, schema, folder)
}

func (host) Link(_ context.Context, request *rpc.LinkRequest) (*rpc.LinkResponse, error) {
	for _, dependency := range request.Packages {
		if err := link(request.Info.ProgramDirectory, dependency.Path); err != nil {
			return nil, err
		}
	}
	return &rpc.LinkResponse{}, nil
}

func link(project, path string) error {
	if language == "go" {
		module := strings.TrimPrefix(linesOf(project, path, "go.mod")[0], "module ")
		return execute(project, "go", "mod", "edit", "-replace="+module+"=./"+path)
	}
	requirements := linesOf(project, "requirements.txt")
	if slices.Contains(requirements, path) {
		return nil
	}
	text := strings.Join(append(requirements, path, ""), "\n")
	return os.WriteFile(filepath.Join(project, "requirements.txt"), []byte(text), 0o644)
}

func (host) InstallDependencies(request *rpc.InstallDependenciesRequest, _ rpc.LanguageRuntime_InstallDependenciesServer) error {
	project := request.Info.ProgramDirectory
	if language == "go" {
		return execute(project, "go", "mod", "tidy")
	}
	command := []string{os.Getenv("PULUMI_PYTHON_CMD"), "-m", "pip", "install", "--no-deps", "--upgrade", "--target", venv}
	for _, line := range linesOf(project, "requirements.txt") {
		if strings.Contains(line, "/") {
			command = append(command, line)
		}
	}
	return execute(project, command...)
}
