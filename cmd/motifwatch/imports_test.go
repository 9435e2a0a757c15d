package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/motifwatch/motifwatch/"

// listPackages returns, for each package of the module, what a field of "go list" names.
func listPackages(t *testing.T, field string) map[string][]string {
	t.Helper()
	list, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .`+field+` " "}}`, module+"...").Output()
	if err != nil || !strings.Contains(string(list), module+"match ") {
		t.Fatalf("go list: %v", err)
	}
	packages := map[string][]string{}
	for line := range strings.Lines(string(list)) {
		paths := strings.Fields(line)
		packages[strings.TrimPrefix(paths[0], module)] = paths[1:]
	}
	return packages
}

func TestImportsRunOneWay(t *testing.T) {
	// A package may import its own layer and earlier ones. A layer ending in "/" takes in those packages below it that no earlier one names.
	layers := []string{
		"internal/fastpath", "internal/service/option", "internal/decode/", "stream/", "internal/input/header", "window", "internal/input/recut", "internal/bus/wire", "internal/bus/naming",
		"internal/results/calls", "match/", "config", "connectors", "internal/results/tally", "internal/simulate/", "internal/results/output", "internal/input/", "connectors/files",
		"internal/bus/", "connectors/nats", "internal/results/", "internal/service/", "cmd/", "tools/",
	}
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(layer string) bool {
			return path == layer || strings.HasSuffix(layer, "/") && strings.HasPrefix(path+"/", layer)
		})
	}
	for path, imports := range listPackages(t, "Imports") {
		if layerOf(path) < 0 {
			t.Errorf("%s is in no layer", path)
			continue
		}
		for _, imported := range imports {
			if imported, ours := strings.CutPrefix(imported, module); ours && layerOf(imported) > layerOf(path) {
				t.Errorf("%s imports %s, which is in a later layer", path, imported)
			}
		}
	}
}

func TestPublicPackagesLinkLittle(t *testing.T) {
	linked := listPackages(t, "Deps")
	for path, unwanted := range map[string][]string{
		"config":                 {"nats-io", module + "connectors"},
		"connectors":             {"nats-io", module + "config"},
		"connectors/files":       {"nats-io", module + "config"},
		"internal/results/tally": {"nats-io", module + "internal/bus"},
		"connectors/nats":        {"nats-server", module + "config", "prometheus", "zerolog"},
	} {
		for _, part := range unwanted {
			if len(linked[path]) == 0 || strings.Contains(strings.Join(linked[path], " "), part) {
				t.Errorf("%s is missing, or links %s", path, part)
			}
		}
	}
}
