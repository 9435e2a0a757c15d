package filelist

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"go.uber.org/goleak"

	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func fastq(header string) string { return "@" + header + "\nACGT\n+\n5555\n" }

// enter makes some files in a new working directory.
func enter(t *testing.T, files map[string]string) {
	tree := fstest.MapFS{}
	for path, content := range files {
		tree[path] = &fstest.MapFile{Data: []byte(content)}
	}
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", tree); err != nil {
		t.Fatal(err)
	}
}

// drain returns each record as "name:sample", and the error that ended the source, if any.
func drain(t *testing.T, o Options, paths ...string) (s *Source, records []string, err error) {
	s, err = Open(paths, o)
	if err != nil {
		return nil, nil, err
	}
	defer s.Close()
	for {
		c, _, err := s.Read(t.Context())
		if errors.Is(err, io.EOF) {
			return s, records, nil
		} else if err != nil {
			return s, records, err
		}
		for _, segment := range c.Segments {
			records = append(records, c.Name(&segment)+":"+c.SampleOf(&segment))
		}
	}
}

func TestARunFolder(t *testing.T) {
	enter(t, map[string]string{
		"run/fastq_pass/barcode02/a.fastq": fastq("two"),
		"run/fastq_pass/barcode01/a.fastq": fastq("one") + fastq("moved barcode=barcode09"),
		"run/fastq_pass/liver/a.fastq":     fastq("alias"),
		"run/fastq_pass/a.fastq.part":      "@unfinished",
		"run/fastq_pass/._a.fastq":         "\x00\x05\x16\x07",
		"run/fastq_fail/barcode01/a.fastq": fastq("failed"),
		"run/bam_pass/barcode01/a.bam":     fastq("twice"),
		"run/tmp/a.fastq":                  "@unfinished",
		"run/pod5/a.pod5":                  "\x8bPOD\r\n\x1a\n",
		"run/final_summary_x.txt":          "instrument=MN1\n",
		"run/report.md":                    "> a quotation\nand so on.\n",
		"run/z.v2.txt":                     ">last\nACGT\n",
	})
	want := []string{"one:barcode01", "moved:barcode09", "two:barcode02", "alias:liver", "last:z.v2"}
	for _, workers := range []int{1, 3} {
		var passed []string
		o := Options{Stream: stream.Options{Workers: workers}, PassOver: func(path string, _ error) { passed = append(passed, filepath.Base(path)) }}
		s, got, err := drain(t, o, "run")
		slices.Sort(passed)
		if err != nil || !slices.Equal(got, want) || strings.Join(passed, " ") != "._a.fastq a.fastq.part a.pod5 bam_pass fastq_fail final_summary_x.txt report.md tmp" {
			t.Errorf("got %v, passed over %v, %v", got, passed, err)
		}
		if read, total := s.Progress(); read != total || total == 0 {
			t.Errorf("progress is %d of %d", read, total)
		}
	}
	if _, got, err := drain(t, Options{IncludeFailed: true}, "run"); err != nil || !slices.Equal(got[1:], want) || got[0] != "failed:barcode01" {
		t.Errorf("with failed reads: %v, %v", got, err)
	}
	if _, got, err := drain(t, Options{Window: window.Options{Sample: "mine"}}, "run/bam_pass", "run/fastq_pass/barcode01"); err != nil || strings.Join(got, " ") != "twice:mine one:mine moved:mine" {
		t.Errorf("with folders and sample named: %v, %v", got, err)
	}
	if _, _, err := drain(t, Options{}, "run/pod5"); !errors.Is(err, stream.ErrUnsupported) {
		t.Errorf("a folder of POD5 gave %v", err)
	}
}

func TestAFaultComesInItsTurn(t *testing.T) {
	enter(t, map[string]string{"d/a.fq": fastq("a"), "d/b.fq.gz": "<html>\n", "d/c.fq": fastq("c"), "notes.txt": "some notes\n"})
	for _, paths := range [][]string{{"d"}, {"d/a.fq", "notes.txt", "d/c.fq"}} {
		if _, got, err := drain(t, Options{Stream: stream.Options{Workers: 4}}, paths...); !errors.Is(err, stream.ErrNotSequence) || !slices.Equal(got, []string{"a:a"}) {
			t.Errorf("%v: got %v, %v", paths, got, err)
		}
	}
	if _, err := Open([]string{"d", "absent.fq"}, Options{}); !errors.Is(err, fs.ErrNotExist) || !strings.HasPrefix(err.Error(), "absent.fq: ") {
		t.Errorf("got %v", err)
	}
}

func TestADirectoryWithoutSequenceIsReported(t *testing.T) {
	enter(t, map[string]string{"a/notes.txt": "some notes\n", "b/.hidden": ""})
	var warnings []string
	if _, _, err := drain(t, Options{Stream: stream.Options{Warn: func(m string) { warnings = append(warnings, m) }}}, "a", "b"); err != nil || len(warnings) != 2 {
		t.Errorf("got %q, %v", warnings, err)
	}
}

func TestLinksAreFollowedOnce(t *testing.T) {
	enter(t, map[string]string{"d/a.fq": fastq("a"), "elsewhere/b.fq": fastq("b")})
	if err := errors.Join(os.Symlink(".", "d/loop"), os.Symlink("../elsewhere", "d/more"), os.Symlink("absent", "d/dangling")); err != nil {
		t.Skip(err)
	}
	if _, got, err := drain(t, Options{}, "d"); err != nil || !slices.Equal(got, []string{"a:a", "b:b"}) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestStandardInputAndSkippedRecords(t *testing.T) {
	o := Options{Stdin: strings.NewReader("@bad\n?\n+\nI\n" + fastq("good")), Stream: stream.Options{SkipBad: func(*stream.Error) {}}}
	s, got, err := drain(t, o)
	if _, total := s.Progress(); err != nil || !slices.Equal(got, []string{"good:stdin"}) || s.Skipped() != 1 || total != 0 {
		t.Errorf("got %v, %d skipped, total %d, %v", got, s.Skipped(), total, err)
	}
}

func TestTheWaitForANamedPipeCanBeGivenUp(t *testing.T) {
	enter(t, nil)
	if err := exec.Command("mkfifo", "pipe").Run(); err != nil {
		t.Skip(err)
	}
	s, err := Open([]string{"pipe"}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	brief, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, _, err := s.Read(brief); !errors.Is(err, context.DeadlineExceeded) {
		t.Fatalf("a pipe without a writer gave %v", err)
	}
	written := make(chan error)
	go func() { written <- os.WriteFile("pipe", []byte(fastq("r")), 0o600) }()
	if c, _, err := s.Read(t.Context()); errors.Join(err, <-written) != nil || c.Text.Len() != 4 {
		t.Errorf("got %+v, %v", c, err)
	}
}

func TestManyFilesKeepTheirOrder(t *testing.T) {
	files, want := map[string]string{}, []string{}
	for i := range 50 {
		name := fmt.Sprintf("%02d", i)
		files[name+".fq"], want = fastq(name), append(want, name+":"+name)
	}
	enter(t, files)
	if _, got, err := drain(t, Options{Stream: stream.Options{Workers: 8}}, "."); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestSampleOf(t *testing.T) {
	for path, want := range map[string]string{
		"a.fastq.gz": "a", "dir/liver.R1.FQ.ZST": "liver.R1", "reads": "reads", "reads.gz": "reads", ".fq": ".fq",
		"x/barcode07/a.fq": "barcode07", "x/unclassified/a.fq": "unclassified", "barcodes/a.fq": "a", "fastq_pass/a.fq": "a",
	} {
		if got := SampleOf(filepath.FromSlash(path)); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}
