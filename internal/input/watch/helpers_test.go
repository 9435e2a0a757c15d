package watch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/motifwatch/motifwatch/internal/simulate"
	"github.com/motifwatch/motifwatch/stream"
	"github.com/motifwatch/motifwatch/window"
)

const (
	testOverlap = 9
	testSettle  = 40 * time.Millisecond
	deadline    = time.Minute
	never       = time.Hour
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// A rig is a folder under watch, and all that has come of it.
type rig struct {
	*testing.T
	root      string
	options   Options
	simulator *simulate.Simulator
	source    *Source
	ended     chan struct{}
	err       error
	// gate is held to keep the consumer waiting.
	gate sync.Mutex

	mu  sync.Mutex
	log bytes.Buffer
	// letters holds the new positions delivered under each record's name, so any that come twice show.
	letters map[string]string
	samples map[string]string
}

func newRig(t *testing.T) *rig {
	r := &rig{T: t, root: t.TempDir(), simulator: simulate.New(1), letters: map[string]string{}, samples: map[string]string{}}
	r.options = Options{Poll: 10 * time.Millisecond, StopAtSummary: true, Log: slog.New(slog.NewTextHandler(r, nil)), settle: testSettle}
	r.options.Files.Window = window.Options{Size: 700, Overlap: testOverlap}
	r.options.Files.Stream.Warn = func(message string) { r.options.Log.Warn(message) }
	r.options.Files.PassOver = func(path string, why error) { r.options.Log.Info(fmt.Sprintf("passing over %s: %v", path, why)) }
	return r
}

// Write takes the log.
func (r *rig) Write(line []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.log.Write(line)
}

func (r *rig) logged(text string) int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return strings.Count(r.log.String(), text)
}

// watch starts the source on the root, or on some paths below it.
func (r *rig) watch(below ...string) *rig {
	roots := []string{r.root}
	if len(below) > 0 {
		roots = nil
		for _, name := range below {
			roots = append(roots, r.path(name))
		}
	}
	var err error
	r.source, err = Watch(roots, r.options)
	r.must(err)
	r.ended = make(chan struct{})
	go func() {
		defer close(r.ended)
		for r.err == nil {
			r.err = r.take()
		}
	}()
	r.Cleanup(func() {
		r.source.Close()
		<-r.ended
	})
	return r
}

func (r *rig) take() error {
	chunk, ack, err := r.source.Read(context.Background())
	if err != nil {
		return err
	}
	r.gate.Lock()
	defer r.gate.Unlock()
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range chunk.Segments {
		if s.End == s.Begin {
			continue
		}
		name, text := chunk.Name(&s), lettersOf(&chunk.Text)[s.Begin:s.End]
		if s.Offset > 0 && s.Overlap < testOverlap || !strings.HasSuffix(r.letters[name], string(text[:s.Overlap])) {
			r.Errorf("%s: a wrong overlap in %+v", name, s)
		}
		r.letters[name] += string(text[s.Overlap:])
		r.samples[name] = chunk.SampleOf(&s)
	}
	if ack != nil {
		return ack(context.Background(), nil)
	}
	return nil
}

// lettersOf gives the first most likely letter of each row of a matrix.
func lettersOf(text *stream.Text) []byte {
	letters := text.Letters
	for row := range slices.Chunk(text.Rows, 4) {
		letters = append(letters, text.Alphabet[slices.Index(row, slices.Max(row))])
	}
	return letters
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) reads(count int) []simulate.Read {
	return r.simulator.Reads(simulate.Library{Profile: simulate.Illumina}, count)
}

// path returns the path of a name below the root, and makes its folders.
func (r *rig) path(name string) string {
	path := filepath.Join(r.root, name)
	r.must(os.MkdirAll(filepath.Dir(path), 0o700))
	return path
}

func (r *rig) append(name string, data []byte) {
	file, err := os.OpenFile(r.path(name), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	r.must(err)
	_, err = file.Write(data)
	r.must(errors.Join(err, file.Close()))
}

// moveIn makes a file appear whole, as MinKNOW does.
func (r *rig) moveIn(name string, data []byte) {
	r.append("tmp/next", data)
	r.rename("tmp/next", name)
}

// add moves a new file of reads in, and returns them.
func (r *rig) add(name string, count int) []simulate.Read {
	reads := r.reads(count)
	r.moveIn(name, simulate.Gzip(simulate.FASTQ(reads...)))
	return reads
}

func (r *rig) rename(from, to string) {
	r.Helper()
	// Windows refuses while a pass has the file open.
	r.await("renaming "+from, func() bool { return os.Rename(r.path(from), r.path(to)) == nil })
}

func (r *rig) date(name string, modified time.Time) {
	r.must(os.Chtimes(r.path(name), time.Time{}, modified))
}

func (r *rig) await(what string, done func() bool) {
	r.Helper()
	for start := time.Now(); !done(); time.Sleep(time.Millisecond) {
		if time.Since(start) > deadline {
			r.mu.Lock()
			defer r.mu.Unlock()
			r.Fatalf("gave up waiting for %s; the log:\n%s", what, &r.log)
		}
	}
}

func (r *rig) awaitLog(text string) {
	r.Helper()
	r.await(text, func() bool { return r.logged(text) > 0 })
}

// awaitReads waits until the reads have come.
func (r *rig) awaitReads(reads []simulate.Read) {
	r.Helper()
	for _, read := range reads {
		r.await("read "+read.Name, func() bool {
			r.mu.Lock()
			defer r.mu.Unlock()
			return len(r.letters[read.Name]) >= len(read.Bases)
		})
	}
}

// pause lets the passes that wait at the end of a file give up, on all but a very busy machine.
func (*rig) pause() { time.Sleep(3 * testSettle) }

func (r *rig) hasEnded() bool {
	select {
	case <-r.ended:
		return true
	default:
		return false
	}
}

// finish ends the run, and checks that exactly these reads came, each once and whole.
func (r *rig) finish(reads ...[]simulate.Read) {
	r.Helper()
	r.finishWith(io.EOF, reads...)
}

func (r *rig) finishWith(end error, reads ...[]simulate.Read) {
	r.Helper()
	r.append("final_summary_test.txt", []byte("instrument=test\n"))
	r.await("the end", r.hasEnded)
	if !errors.Is(r.err, end) {
		r.Errorf("the source ended with %v, want %v", r.err, end)
	}
	want := slices.Concat(reads...)
	for _, read := range want {
		if got := r.letters[read.Name]; got != string(read.Bases) {
			r.Fatalf("%s came as %d letters, want its %d; the log:\n%s", read.Name, len(got), len(read.Bases), &r.log)
		}
	}
	if len(r.letters) != len(want) {
		r.Errorf("%d reads came, want %d; the log:\n%s", len(r.letters), len(want), &r.log)
	}
}
