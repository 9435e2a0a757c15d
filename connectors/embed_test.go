package connectors_test

import (
	"debug/buildinfo"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func TestAnotherModuleCanScanWithoutLinkingNATS(t *testing.T) {
	if testing.Short() {
		t.Skip("builds a program")
	}
	const module = "github.com/motifwatch/motifwatch"
	dir := t.TempDir()
	root, rootErr := filepath.Abs("..")
	ours, modErr := os.ReadFile("../go.mod")
	sums, sumErr := os.ReadFile("../go.sum")
	// Our own requirements stand in for go mod tidy, which would need the network.
	theirs := strings.Replace(string(ours), module, "example.com/embedder", 1) +
		fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", module, root)
	if err := errors.Join(rootErr, modErr, sumErr, os.CopyFS(dir, os.DirFS("testdata/embedder")),
		os.WriteFile(filepath.Join(dir, "go.mod"), []byte(theirs), 0o644), os.WriteFile(filepath.Join(dir, "go.sum"), sums, 0o644)); err != nil {
		t.Fatal(err)
	}
	program := filepath.Join(dir, "embedder.exe")
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", program)
	build.Dir, build.Env = dir, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}

	run := exec.CommandContext(t.Context(), program, "GATTACA")
	run.Stdin = strings.NewReader(reads)
	if out, err := run.CombinedOutput(); err != nil || string(out) != "sure 3\nunsure 3\n" {
		t.Errorf("got %q, %v", out, err)
	}
	info, err := buildinfo.ReadFile(program)
	if err != nil {
		t.Fatal(err)
	}
	if linked := info.String(); !strings.Contains(linked, "dep\t"+module) || strings.Contains(linked, "nats-io") {
		t.Errorf("the program links:\n%s", linked)
	}
}
