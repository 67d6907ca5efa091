// A Pulumi CLI built from source has no language host. This one starts a program through its language's real SDK.
// It is written in Go because the engine starts a host twice for each command.
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	rpc "github.com/pulumi/pulumi/sdk/v3/proto/go"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/types/known/emptypb"
)

// The runner's exit code for an error that it has already shown to the user.
const alreadyReported = 32

var language = cmp.Or(os.Getenv("STAND_IN_LANGUAGE"), "nodejs")

// The engine takes a method that is left out for one that the host does not support.
type host struct {
	rpc.UnimplementedLanguageRuntimeServer
}

func main() {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		panic(err)
	}
	server := grpc.NewServer()
	rpc.RegisterLanguageRuntimeServer(server, host{})
	fmt.Println(listener.Addr().(*net.TCPAddr).Port)
	panic(server.Serve(listener))
}

func (host) GetPluginInfo(context.Context, *emptypb.Empty) (*rpc.PluginInfo, error) {
	return &rpc.PluginInfo{Version: "1.0.0"}, nil
}

func (host) Run(_ context.Context, request *rpc.RunRequest) (*rpc.RunResponse, error) {
	settings := map[string]any{
		"engine":         os.Args[len(os.Args)-1],
		"monitor":        request.MonitorAddress,
		"organization":   request.Organization,
		"project":        request.Project,
		"stack":          request.Stack,
		"root_directory": request.Info.RootDirectory,
		"pwd":            request.Pwd,
		"parallel":       request.Parallel,
		"dry_run":        request.DryRun,
	}
	program, err := launchers[language](request, settings)
	if err != nil {
		return nil, err
	}
	config, _ := json.Marshal(request.Config)
	secretKeys, _ := json.Marshal(append([]string{}, request.ConfigSecretKeys...))
	if len(request.Config) == 0 {
		config = []byte("{}")
	}
	program.Env = append(append(os.Environ(), program.Env...), "PULUMI_CONFIG="+string(config), "PULUMI_CONFIG_SECRET_KEYS="+string(secretKeys))
	program.Stdout, program.Stderr = os.Stdout, os.Stderr

	var exit *exec.ExitError
	if err := program.Run(); !errors.As(err, &exit) {
		return &rpc.RunResponse{}, err
	}
	if exit.ExitCode() == alreadyReported {
		return &rpc.RunResponse{Bail: true}, nil
	}
	return &rpc.RunResponse{Error: fmt.Sprintf("Program exited with non-zero exit code: %d", exit.ExitCode())}, nil
}

// Each gives a program's command, with the variables that it needs beyond the host's.
var launchers = map[string]func(*rpc.RunRequest, map[string]any) (*exec.Cmd, error){
	"nodejs": func(request *rpc.RunRequest, settings map[string]any) (*exec.Cmd, error) {
		// These are `runtime.options` in Pulumi.yaml.
		options := request.Info.Options.AsMap()
		nodeargs, _ := options["nodeargs"].(string)
		runner, err := findInNodeModules(request.Pwd, "@pulumi/pulumi/cmd/run/index.js")
		program := exec.Command("node", append(append(words(nodeargs), runner), argsOf(request, settings, "-")...)...)
		if options["typescript"] != false {
			program.Env = append(program.Env, "PULUMI_NODEJS_TYPESCRIPT=true")
		}
		if tsconfig, isSet := options["tsconfig"].(string); isSet {
			program.Env = append(program.Env, "PULUMI_NODEJS_TSCONFIG_PATH="+tsconfig)
		}
		return program, err
	},
	"python": func(request *rpc.RunRequest, settings map[string]any) (*exec.Cmd, error) {
		runner := filepath.Join(os.Getenv("STAND_IN_SDK_TOOLS"), "pulumi-language-python-exec")
		program := exec.Command(os.Getenv("PULUMI_PYTHON_CMD"), append([]string{"-u", runner}, argsOf(request, settings, "_")...)...)
		program.Env = []string{"PYTHONPATH=" + filepath.Join(request.Pwd, venv) + ":" + os.Getenv("PYTHONPATH")}
		return program, nil
	},
	"go": func(request *rpc.RunRequest, settings map[string]any) (*exec.Cmd, error) {
		program := exec.Command(filepath.Join(os.TempDir(), "go-program"))
		for name, value := range settings {
			program.Env = append(program.Env, fmt.Sprintf("PULUMI_%s=%v", strings.ToUpper(name), value))
		}
		return program, execute(request.Pwd, "go", "build", "-ldflags", "-s -w", "-o", program.Path)
	},
}

// The settings as flags, with this separator between a flag's words, and then the program and its own args.
func argsOf(request *rpc.RunRequest, settings map[string]any, separator string) (args []string) {
	for name, value := range settings {
		args = append(args, fmt.Sprintf("--%s=%v", strings.ReplaceAll(name, "_", separator), value))
	}
	return append(append(args, cmp.Or(request.Info.EntryPoint, ".")), request.Args...)
}

func findInNodeModules(folder, file string) (string, error) {
	path, err := filepath.EvalSymlinks(filepath.Join(folder, "node_modules", file))
	if err == nil || filepath.Dir(folder) == folder {
		return path, err
	}
	return findInNodeModules(filepath.Dir(folder), file)
}

// Splits at spaces outside quotes, as a shell does.
func words(text string) []string {
	all := regexp.MustCompile(`(?:"[^"]*"|'[^']*'|\S)+`).FindAllString(text, -1)
	for at, word := range all {
		all[at] = regexp.MustCompile(`"([^"]*)"|'([^']*)'`).ReplaceAllString(word, "$1$2")
	}
	return all
}
