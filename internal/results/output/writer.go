// Package output writes hits, or the records that have them, as text.
package output

import (
	"cmp"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/fastpath"
	"github.com/motifwatch/motifwatch/match"
)

// A Format is a way to write hits.
type Format string

// The formats.
const (
	Table Format = "table"
	TSV   Format = "tsv"
	JSONL Format = "jsonl"
	BED   Format = "bed"
	// FASTQ and FASTA give each record that has a hit, whole and once.
	FASTQ Format = "fastq"
	FASTA Format = "fasta"
)

// OfRecords reports whether the format holds records, which hits alone cannot give.
func (f Format) OfRecords() bool {
	return f == FASTQ || f == FASTA
}

// ErrNoLetters means that a format of records was asked of hits alone, or of a matrix text.
var ErrNoLetters = errors.New("fastq and fasta output need reads: use table, tsv, jsonl or bed")

// Options say how to write.
type Options struct {
	Format Format
	// Mark puts a table's uncertain bases in lower case, and Color colours it.
	Mark, Color bool
	// Competing gives BED a confidence and a site from its first row on, and not just from the first hit that has them.
	Competing bool
	// Loci gives TSV three more columns, for the hits of placed reads.
	Loci bool
	// Invert has a format of records give those without a hit.
	Invert bool
	// Paired says that each record is followed by its mate. A hit in either then counts for both.
	Paired bool
	// Mates, if set, takes the second mates.
	Mates io.Writer
}

const (
	flushSize  = 64 << 10
	flushDelay = 20 * time.Millisecond
)

// A Writer is a [connectors.Sink] that buffers its text, but never for longer than a moment.
// After a failed write, every call returns that error.
type Writer struct {
	options Options
	table   table
	records records
	// held is a read that waits for its mate, unless its mate field is 0.
	held record

	mu      sync.Mutex
	out     io.Writer
	buffer  []byte
	mates   []byte      // for Options.Mates
	timer   *time.Timer // set while a flush is due
	failure error
}

// NewWriter returns a writer that must be closed.
func NewWriter(out io.Writer, o Options) *Writer {
	w := &Writer{options: o, out: out, table: table{mark: o.Mark, color: o.Color}}
	w.records = records{paired: o.Paired, open: map[string]*record{}}
	if o.Format == TSV {
		w.buffer = append(w.buffer, tsvHeader...)
		if o.Loci {
			w.buffer = append(w.buffer, placementHeader...)
		}
		w.buffer = append(w.buffer, '\n')
	}
	return w
}

// Write implements [connectors.Sink].
func (w *Writer) Write(_ context.Context, batch connectors.Batch) error {
	if !w.options.Format.OfRecords() {
		return w.WriteHits(batch.Hits)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if err := w.records.take(batch, w.filter); err != nil {
		return err
	}
	return w.flushSoon()
}

// WriteHits writes hits that come without their chunk.
func (w *Writer) WriteHits(hits []match.Hit) error {
	if w.options.Format.OfRecords() {
		return ErrNoLetters
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.options.Format == Table {
		w.buffer = w.table.fit(w.buffer, hits)
	}
	for i := range hits {
		if ahead := i + 4; ahead < len(hits) {
			fastpath.PrefetchText(hits[ahead].Motif)
			fastpath.PrefetchText(hits[ahead].Pattern)
		}
		w.buffer = append(w.appendHit(w.buffer, &hits[i]), '\n')
		w.flushIfFull()
	}
	return w.flushSoon()
}

func (w *Writer) appendHit(dst []byte, hit *match.Hit) []byte {
	switch w.options.Format {
	case Table:
		return w.table.appendLine(dst, hit)
	case TSV:
		if w.options.Loci {
			return appendPlacement(appendTSV(dst, hit), hit)
		}
		return appendTSV(dst, hit)
	case BED:
		w.options.Competing = w.options.Competing || hit.Confidence > 0
		if w.options.Competing {
			return appendCompetition(appendBED(dst, hit), hit)
		}
		return appendBED(dst, hit)
	default:
		return hit.AppendJSON(dst)
	}
}

// Close writes what is left. It does not close the underlying writer.
func (w *Writer) Close() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.timer != nil {
		w.timer.Stop()
		w.timer = nil
	}
	w.flush()
	return w.failure
}

func (w *Writer) flushSoon() error {
	if len(w.buffer) > 0 && w.timer == nil {
		w.timer = time.AfterFunc(flushDelay, func() {
			w.mu.Lock()
			defer w.mu.Unlock()
			w.timer = nil
			w.flush()
		})
	}
	return w.failure
}

func (w *Writer) flushIfFull() {
	if len(w.buffer)+len(w.mates) >= flushSize {
		w.flush()
	}
}

func (w *Writer) flush() {
	if len(w.buffer) > 0 && w.failure == nil {
		// One program may be reading both outputs through pipes, so neither write can wait for the other.
		var writing sync.WaitGroup
		var failure error
		if len(w.mates) > 0 {
			writing.Go(func() { _, failure = w.options.Mates.Write(w.mates) })
		}
		_, w.failure = w.out.Write(w.buffer)
		writing.Wait()
		w.failure = cmp.Or(w.failure, failure)
	}
	w.buffer, w.mates = w.buffer[:0], w.mates[:0]
}
