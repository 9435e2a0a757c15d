//go:build unix

package main

import (
	"debug/buildinfo"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/simulate"
)

// buildOutside builds an example as a module of its own, and checks that it does not link some other.
func buildOutside(t *testing.T, example, unwanted string) (program string) {
	t.Helper()
	if testing.Short() {
		t.Skip("builds a program")
	}
	t.Parallel()
	dir, ours := t.TempDir(), strings.TrimSuffix(module, "/")
	root, rootErr := filepath.Abs(repository)
	// Our own requirements stand in for go mod tidy, which would need the network.
	goMod := strings.Replace(readPage(t, repository+"/go.mod"), ours, "example.com/"+example, 1) +
		fmt.Sprintf("\nrequire %s v0.0.0\nreplace %[1]s => %q\n", ours, root)
	if err := errors.Join(rootErr, os.CopyFS(dir, os.DirFS(repository+"/connectors/testdata/"+example)),
		os.WriteFile(filepath.Join(dir, "go.mod"), []byte(goMod), 0o644),
		os.WriteFile(filepath.Join(dir, "go.sum"), []byte(readPage(t, repository+"/go.sum")), 0o644)); err != nil {
		t.Fatal(err)
	}
	program = filepath.Join(dir, example)
	build := exec.CommandContext(t.Context(), "go", "build", "-buildvcs=false", "-o", program)
	build.Dir, build.Env = dir, append(os.Environ(), "GOWORK=off", "GOPROXY=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	info, err := buildinfo.ReadFile(program)
	if err != nil {
		t.Fatal(err)
	}
	if linked := info.String(); !strings.Contains(linked, "dep\t"+ours) || strings.Contains(linked, unwanted) {
		t.Errorf("the program links:\n%s", linked)
	}
	return program
}

func TestAnotherModuleCanScanWithoutLinkingNATS(t *testing.T) {
	run := exec.CommandContext(t.Context(), buildOutside(t, "embedder", "nats-io"), "GATTACA")
	run.Stdin = strings.NewReader("@sure\nTTGATTACATT\n+\nIIIIIIIIIII\n@unsure\nTTGATCACATT\n+\nIIIII&IIIII\n")
	if out, err := run.CombinedOutput(); err != nil || string(out) != "sure 3\nunsure 3\n" {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestAnotherModuleCanBeTheWorkerWithoutLinkingTheServer(t *testing.T) {
	program := buildOutside(t, "consumer", "nats-server")
	s := newLab(t, 12)
	s.url = bustest.Start(t).URL()
	s.conn = bustest.Connect(t, s.url)
	s.write("a.fq.gz", simulate.Gzip(s.reads(2000)))
	s.publisher("--chunk-size", "20000", "a.fq.gz").wait()

	consumer := s.start("sh", "-c", `NATS_URL=$1 exec "$0" < panel.fa`, program, s.url)
	s.wantHitsOfScan("a.fq.gz")
	consumer.signal(syscall.SIGINT)
	got, want := consumer.lines(), s.start("motifwatch", "scan", "-f", "panel.fa", "--format", "jsonl", "a.fq.gz").lines()
	if !slices.Equal(got, want) {
		t.Errorf("the program printed %d hits, which differ from scan's %d", len(got), len(want))
	}
}
