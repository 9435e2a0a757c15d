package bus_test

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus/commit"
	"github.com/motifwatch/motifwatch/internal/bus/publish"
	"github.com/motifwatch/motifwatch/match"
	"github.com/motifwatch/motifwatch/window"
)

func (r *rig) move(from, to string) string {
	r.must(os.Rename(filepath.Join(r.dir, from), filepath.Join(r.dir, to)))
	return filepath.Join(r.dir, to)
}

func ofRun(run string, hits []match.Hit) []match.Hit {
	for i := range hits {
		hits[i].Run = run
	}
	return hits
}

func TestAMovedFileIsTheSameAndACopyIsNot(t *testing.T) {
	r := newRig(t)
	r.work()
	const name = "/fastq_pass/barcode01/a.fq"
	first, more, other := r.reads(100), r.reads(50), r.reads(70)
	r.publish(3000, r.file("run1"+name, first))
	want := ofRun("run1", r.scan("barcode01", first, more))

	// It grows in its new place, and another run takes the old one.
	r.move("run1", "run1_done")
	r.publish(2000, r.file("run1"+name, other), r.file("run1_done"+name, append(first, more...)))
	want = append(want, ofRun("run1", r.scan("barcode01", other))...)
	r.wantStored(want)

	// It gets another name, and then a second one.
	r.publish(0, r.move("run1_done"+name, "renamed.fq"))
	r.must(os.Link(filepath.Join(r.dir, "renamed.fq"), filepath.Join(r.dir, "linked.fq")))
	r.publish(0, filepath.Join(r.dir, "linked.fq"))
	r.wantStored(want)
	if strings.Contains(r.log.String(), "copy") {
		t.Error("a moved file is taken for a copy")
	}

	// A copy counts, even at the path that the original once had, and keeps counting once when both move.
	r.publish(0, r.file("run1"+name, append(first, more...)))
	r.awaitLog("looks like a copy of")
	want = append(want, ofRun("run1", r.scan("barcode01", first, more))...)
	r.wantStored(want)
	r.publish(0, r.move("run1", "archive"), r.move("linked.fq", "elsewhere.fq"))
	r.wantStored(want)
}

func TestAFileThatMovesWhileItIsOpenCountsOnce(t *testing.T) {
	r := newRig(t)
	r.work()
	for _, oldFirst := range []bool{true, false} {
		data := r.reads(100)
		sources := []connectors.Source{r.open(window.Options{}, r.file("old/s.fq", data)), nil}
		chunk, _, err := sources[0].Read(r.ctx)
		r.must(err)
		r.must(os.RemoveAll(filepath.Join(r.dir, "new")))
		sources[0], sources[1] = oneChunk(chunk), r.open(window.Options{}, r.move("old", "new"))
		if !oldFirst {
			sources[0], sources[1] = sources[1], sources[0]
		}
		r.must(r.stream(r.conn.Names().HitsStream()).Purge(r.ctx))
		for _, source := range sources {
			_, err := publish.Run(r.ctx, r.conn, source, publish.Options{})
			r.must(err)
		}
		r.wantStored(r.scan("s", data))
	}
}

func oneChunk(chunk *window.Chunk) sourceFunc {
	return func(context.Context) (next *window.Chunk, _ connectors.Ack, _ error) {
		next, chunk = chunk, nil
		if next == nil {
			return nil, nil, io.EOF
		}
		return next, nil, nil
	}
}

func TestAnAssemblyIsNotTakenForARemovedOneThatBeginsAlike(t *testing.T) {
	r := newRig(t)
	r.work()
	one := r.chromosome(200)
	other, path := slices.Concat(one, []byte("\n"), r.chromosome(5)), r.file("one.fa", one)
	r.publish(1000, path)
	r.must(os.Remove(path))
	r.publish(1000, r.file("other.fa", other))
	r.wantStored(r.scan("one", one), r.scan("other", other))
}

func TestScanningAMovedFileAddsNoHits(t *testing.T) {
	r := newRig(t)
	data := r.reads(100)
	scan := func(path string) {
		aligned := publish.Align(r.ctx, r.conn, r.open(window.Options{Overlap: 100}, path), 100, false)
		defer aligned.Close()
		sink, err := commit.NewSink(r.ctx, r.conn, commit.PanelOf(r.matcher, ""), aligned.ID)
		r.must(err)
		r.must(connectors.Run(r.ctx, aligned, r.matcher, sink, connectors.Options{}))
	}
	whole := r.panel
	r.usePanel(whole[:1])
	scan(r.file("a/s.fq", data))
	scan(r.move("a", "b"))
	r.wantStored(r.scan("s", data))
	r.usePanel(whole)
	scan(r.move("b", "c"))
	r.wantStored(r.scan("s", data))
}
