package filelist

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func TestMatesComeInStep(t *testing.T) {
	enter(t, map[string]string{
		"d/liver_R1.fq": fastq("a/1") + fastq("b/1"), "d/liver_R2.fq": fastq("a/2") + fastq("b/2"),
		"d/lung_1.fq": fastq("c"), "d/lung_2.fq": fastq("c"), "d/x_S1_L001_I1_001.fq": fastq("c"), "d/notes.txt": "notes",
		"both.fq": fastq("a") + fastq("a"), "short.fq": fastq("a/2"), "other.fq": fastq("a/2") + fastq("x/2"),
	})
	if _, got, err := drain(t, Options{Pairing: Paired}, "d"); err != nil || strings.Join(got, " ") != "a/1:liver a/2:liver b/1:liver b/2:liver c:lung c:lung" {
		t.Errorf("got %v, %v", got, err)
	}
	for paths, want := range map[string]string{
		"d/liver_R1.fq other.fq":    `d/liver_R1.fq: record 2 "b/1": the mates are out of step: its mate should be record 2 of other.fq, but that is "x/2"`,
		"d/liver_R1.fq short.fq":    `d/liver_R1.fq: record 2 "b/1": the mates are out of step: short.fq ends before its mate`,
		"short.fq d/liver_R1.fq":    `d/liver_R1.fq: record 2 "b/1": the mates are out of step: short.fq ends before its mate`,
		"d/liver_R2.fq other.fq":    "are both mate 2",
		"d/liver_R1.fq":             `record 1 "a/1": the mates are out of step`,
		"short.fq":                  "ends before its mate",
		"short.fq other.fq both.fq": "both.fq: Options.Paired takes files two by two",
		"both.fq both.fq":           "cannot be the file of both mates",
	} {
		if _, _, err := drain(t, Options{Pairing: Paired}, strings.Fields(paths)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", paths, err, want)
		}
	}
}

func TestTwoPipesFromOneWriter(t *testing.T) {
	enter(t, nil)
	if err := exec.Command("mkfifo", "first", "second").Run(); err != nil {
		t.Skip(err)
	}
	// Each file is several times what the usual buffers hold, and is written whole before the other is opened.
	const pairs = 6000
	var reads strings.Builder
	for i := range pairs {
		fmt.Fprintf(&reads, "@r%d\n%s\n+\n%s\n", i, strings.Repeat("A", 500), strings.Repeat("5", 500))
	}
	for _, order := range [][2]string{{"first", "second"}, {"second", "first"}} {
		written := make(chan error)
		go func() {
			written <- errors.Join(os.WriteFile(order[0], []byte(reads.String()), 0o600), os.WriteFile(order[1], []byte(reads.String()), 0o600))
		}()
		s, err := Open([]string{"first", "second"}, Options{Pairing: Paired})
		if err != nil {
			t.Fatal(err)
		}
		var last int64
		chunk, _, err := s.Read(t.Context())
		for ; err == nil; chunk, _, err = s.Read(t.Context()) {
			last = chunk.Segments[len(chunk.Segments)-1].Record
		}
		if !errors.Is(err, io.EOF) || errors.Join(<-written, s.Close()) != nil || last != 2*pairs {
			t.Errorf("%v: read %d records, %v", order, last, err)
		}
	}
}

func TestAPipeTooFarAheadIsAnError(t *testing.T) {
	silent, _ := io.Pipe()
	defer silent.Close()
	a, b := twinPipes(strings.NewReader(strings.Repeat("A", 8<<20)), silent, leadLimit{most: 2 << 20, patience: 50 * time.Millisecond})
	defer a.Close()
	if _, err := b.Read(make([]byte, 1)); err == nil || !strings.Contains(err.Error(), "2 MiB ahead") {
		t.Errorf("got %v", err)
	}
}
