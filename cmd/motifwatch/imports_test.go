package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestImportsRunOneWay(t *testing.T) {
	const module = "github.com/motifwatch/motifwatch/"
	layers := []string{"stream", "window", "internal/wire", "internal/recut", "match", "internal/simulate", "connectors", "internal/connectors", "internal/config", "cmd"}
	layerOf := func(path string) int {
		return slices.IndexFunc(layers, func(layer string) bool { return strings.HasPrefix(path+"/", module+layer+"/") })
	}
	list, err := exec.Command("go", "list", "-deps", "-f", `{{.ImportPath}} {{join .Imports " "}}`, ".").Output()
	if err != nil || !strings.Contains(string(list), module+"match ") {
		t.Fatalf("go list: %v", err)
	}
	for line := range strings.Lines(string(list)) {
		paths := slices.DeleteFunc(strings.Fields(line), func(path string) bool { return !strings.HasPrefix(path, module) })
		for _, imported := range paths {
			if layerOf(imported) < 0 || layerOf(imported) > layerOf(paths[0]) {
				t.Errorf("%s imports %s, which is not in a layer above it", paths[0], imported)
			}
		}
	}
}
