package main

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/internal/simulate"
)

// TestMain lets the test binary stand in for the program when that starts itself as a probe.
func TestMain(m *testing.M) {
	if len(os.Args) > 1 && os.Args[1] == probeMode {
		main()
		return
	}
	m.Run()
}

// wantOutput runs the program, and checks that its output has each pattern.
func wantOutput(t *testing.T, args []string, patterns ...string) {
	t.Helper()
	var out bytes.Buffer
	if err := run(t.Context(), append(args, "-runs", "1"), &out); err != nil {
		t.Fatal(err)
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).Match(out.Bytes()) {
			t.Errorf("no %s in:\n%s", pattern, &out)
		}
	}
}

func TestGrid(t *testing.T) {
	wantOutput(t, strings.Fields("grid -rows poor -panel 1 -mbase 0.002"), `\| 1 \| 16 \| [\d.]+ \| [\d.]+ \| – `)
}

func TestWholeCommands(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the command")
	}
	w, err := newWorkspace(t.Context(), &settings{}, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer w.close()
	with := func(args string, more ...string) []string {
		return append(append(strings.Fields(args), more...), "-bin", w.binary)
	}
	const hitsAndTime = ` \|[^|]+\| [1-9]\d* \| [\d.]+ s `
	t.Run("peers", func(t *testing.T) {
		wantOutput(t, with("-mbase 0.1 -rows one-plain,p96-long,gaps"), "one-plain"+hitsAndTime, "p96-long"+hitsAndTime, "gaps"+hitsAndTime)
	})
	t.Run("no tool installed", func(t *testing.T) {
		t.Setenv("PATH", t.TempDir())
		wantOutput(t, with("-mbase 0.1 -rows one-zst,variants,matrices"), "one-zst .* skipped", "matrices"+hitsAndTime, "variants"+hitsAndTime+`.*minimap2 \(not installed\)`)
	})
	t.Run("own files", func(t *testing.T) {
		reads, motifs := filepath.Join(t.TempDir(), "my reads.fq.gz"), filepath.Join(t.TempDir(), "panel.txt")
		err := errors.Join(
			os.WriteFile(reads, simulate.Gzip([]byte("@r\nTTGATTACATT\n+\nIIIIIIIIIII\n")), 0o600),
			os.WriteFile(motifs, []byte("gattaca\n"), 0o600))
		if err != nil {
			t.Fatal(err)
		}
		wantOutput(t, with("peers", "-reads", reads, "-motifs", motifs), `ripgrep \| panel.txt in my reads.fq.gz \| 1 \|`)
	})
	t.Run("hard", func(t *testing.T) {
		wantOutput(t, with("hard -mbase 0.002"), `homopolymer-hits \|[^|]+\| 1977 \|`, `homopolymer-misses \|[^|]+\| 0 \|`, "near-equal")
	})
}

func TestSweepPlotsEveryPoint(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plot.svg")
	wantOutput(t, []string{"sweep", "-mbase", "0.002", "-read-length", "30", "-plot", path},
		`\| nanopore \| 24 \| 2 \| \d+ \| [\d.]+% `, `\| illumina \| 24 \| 100 \| \d+ \| – `, `at worst \d`)
	svg, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var plot struct {
		Panels []struct {
			Cells []struct{} `xml:"rect"`
		} `xml:"g"`
	}
	if err := xml.Unmarshal(svg, &plot); err != nil || len(plot.Panels) != 6 || len(plot.Panels[5].Cells) != 5*len(sweepZs) {
		t.Errorf("want 6 panels of 5 lengths, got %v: %v", plot, err)
	}
}

func TestSublinearRegion(t *testing.T) {
	for z, shortest := range map[float64]int{2: 3, 4: 22, 8: 90, 16: 295} {
		if sublinear(shortest-1, z) || !sublinear(shortest, z) {
			t.Errorf("at z = %g the region should start at m = %d", z, shortest)
		}
	}
}

func TestChooseZ(t *testing.T) {
	wantOutput(t, []string{"choose-z", "-mbase", "0.02"}, `illumina \| 1e6 \| (9\d|100)\.0% \| 0 `, `nanopore \| exact search \| [1-3]\d\.`)
}

func TestBadUsage(t *testing.T) {
	for _, args := range []string{"sprint", "hard sweep", "-runs 0", "hard -rows easy"} {
		if err := run(t.Context(), strings.Fields(args), io.Discard); !errors.Is(err, errUsage) {
			t.Errorf("%s: got %v", args, err)
		}
	}
}

func Example_medianRatio() {
	fmt.Println(figure(medianRatio([]float64{1, 2, 9}, []float64{3, 6, 3}), "×"))
	// Output: 0.333×
}
