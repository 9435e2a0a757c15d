package publish

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/motifwatch/motifwatch/internal/bus/bustest"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/filelist"
	"github.com/motifwatch/motifwatch/internal/input/watch"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAFinishedFilesNoteOfVersion1Opens(t *testing.T) {
	c := bustest.Connect(t, bustest.Start(t).URL())
	golden, err := os.ReadFile("testdata/file-v1.json")
	must(t, err)
	_, err = c.JetStream().Publish(t.Context(), "motifwatch.stored.cuts.file."+naming.Digest("key"), golden)
	must(t, err)
	p := &publisher{conn: c, epoch: "epoch", going: map[string]time.Time{}}
	for stamp, done := range map[string]bool{"stamp": true, "another": false} {
		answer, err := p.answer(t.Context(), &watch.Query{Edition: watch.Edition{Key: "key", Stamp: stamp}})
		if err != nil || answer.Done != done || done && answer.Runs[0] != "monday" {
			t.Errorf("with %s: %+v (%v)", stamp, answer, err)
		}
	}
	if p.published.Skipped != 3 {
		t.Errorf("%d chunks were passed over", p.published.Skipped)
	}
}

// ownBytes returns the memory in use that was taken on behalf of the watch or the publisher, and not by the server.
func ownBytes() (bytes int64) {
	for range 3 {
		runtime.GC()
	}
	n, _ := runtime.MemProfile(nil, false)
	records := make([]runtime.MemProfileRecord, n+1000)
	n, _ = runtime.MemProfile(records, false)
	for _, record := range records[:n] {
		frames := runtime.CallersFrames(record.Stack())
		for frame, more := frames.Next(); more; frame, more = frames.Next() {
			if strings.Contains(frame.Function, "/internal/input/") || strings.Contains(frame.Function, "/publish.(") {
				bytes += record.InUseBytes()
				break
			}
		}
	}
	return bytes
}

func TestAWatchKeepsLittleOfAFileAndNothingOnceItIsDeleted(t *testing.T) {
	const files = 100
	c, root := bustest.Connect(t, bustest.Start(t).URL()), t.TempDir()
	defer func(rate int) { runtime.MemProfileRate = rate }(runtime.MemProfileRate)
	runtime.MemProfileRate = 1
	source, err := watch.Watch([]string{root}, watch.Options{Files: filelist.Options{Window: Window(0), ListEmpty: true}, TellEndings: true, Resume: true})
	must(t, err)
	defer source.Close()
	defer bustest.Background(t, func(ctx context.Context) error {
		_, err := Run(ctx, c, source, Options{Following: true})
		return err
	})()
	folder, written := filepath.Join(root, "run", "fastq_pass", "barcode01"), 0
	must(t, os.MkdirAll(folder, 0o700))
	write := func() (paths []string) {
		for range files {
			written++
			next, path := filepath.Join(root, ".next"), filepath.Join(folder, fmt.Sprint(written, ".fq"))
			must(t, errors.Join(os.WriteFile(next, fmt.Appendf(nil, "@r%d\nACGT\n+\nIIII\n", written), 0o600),
				os.Chtimes(next, time.Time{}, time.Now().Add(-time.Hour)), os.Rename(next, path)))
			paths = append(paths, path)
		}
		bustest.Await(t, "the files are noted", func() bool {
			cuts, err := c.Stream(t.Context(), c.Names().CutsStream())
			must(t, err)
			info, err := cuts.Info(t.Context(), jetstream.WithSubjectFilter(c.Names().Cut("file.*")))
			return err == nil && len(info.State.Subjects) == written
		})
		return paths
	}
	remove := func(paths []string) {
		for _, path := range paths {
			must(t, os.Remove(path))
		}
	}
	// The first files also pay for buffers and tables.
	first := write()
	// A file is noted before its pass has ended, so one look may still find a reader's buffers.
	withFirst := min(ownBytes(), ownBytes(), ownBytes())
	second := write()
	bustest.Await(t, "a finished file takes under 900 bytes", func() bool { return ownBytes()-withFirst < 900*files })
	remove(first)
	remove(second)
	remove(write())
	bustest.Await(t, "three lots of deleted files take less than one that is there", func() bool { return ownBytes() < withFirst })
}
