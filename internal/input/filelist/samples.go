package filelist

import (
	"cmp"
	"context"
	"path/filepath"
	"sync"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/internal/input/samplesheet"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/window"
)

// maxRemembered bounds what is kept for the sake of warnings, since a watch may run for a year.
const maxRemembered = 10_000

// Samples names the samples and runs of a source's inputs, and warns where that is in doubt. It is safe for concurrent use.
type Samples struct {
	options Options
	sheet   *samplesheet.Sheet // nil without one

	mu sync.Mutex
	// firstFile has the first file of each run's samples.
	firstFile map[[2]string]string
	warned    map[string]bool
}

// NewSamples reads the sample sheet, if there is one.
func NewSamples(o Options) (_ *Samples, err error) {
	s := &Samples{options: o, sheet: o.Sheet, firstFile: map[[2]string]string{}, warned: map[string]bool{}}
	switch o.SampleFrom {
	case "", fromAlias, fromFolder, fromIllumina, fromFile:
	default:
		return nil, option.Errorf("the choice in %v must be alias, folder, illumina or file, not %q", option.SampleFrom, o.SampleFrom)
	}
	if s.sheet == nil {
		s.sheet, err = samplesheet.Open(o.SampleSheet, o.Stream.Warn)
	}
	return s, err
}

// Chunks cuts one input into chunks. Mates names the file of its second mates, if they have their own.
func (s *Samples) Chunks(records window.Records, mates string) connectors.Source {
	o, path := s.options.Window, records.Name()
	o.FixedSample = o.Sample != ""
	if !o.FixedSample {
		o.Sample = SampleOf(path)
	}
	o.Origin = window.Origin{Run: cmp.Or(o.Origin.Run, runOf(path)), FixedRun: o.Origin.Run != "", MateSource: mates}
	if resolved := naming.RealPath(path); path != StdinName && filepath.IsAbs(resolved) {
		o.Origin.Path = resolved
	}
	stem := stemOf(path)
	if mates != "" {
		stem = pairStem(stem, stemOf(mates))
	}
	folder := barcodeFolder(path)
	o.Origin.Barcoded = folder != "" || barcodeInStem(stem) != ""
	if sample := cmp.Or(folder, withoutBatch(stem), stem); sample != o.Sample {
		o.Origin.Sample = sample
	}
	if o.Namer == nil && (s.options.SampleFrom != "" || s.sheet != nil) {
		o.Namer = s.newNamer(path, stem)
	}
	chunks := connectors.NewSource(window.NewChunkerOf(records, o))
	if o.FixedSample || o.Namer != nil || o.Origin.Barcoded {
		return chunks
	}
	return &mergeCheck{Source: chunks, samples: s}
}

// A mergeCheck looks at the first record of an input.
type mergeCheck struct {
	connectors.Source
	samples *Samples
	done    bool
}

func (m *mergeCheck) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	chunk, ack, err := m.Source.Read(ctx)
	if err == nil && !m.done {
		m.done = true
		m.samples.warnOfMerge(chunk)
	}
	return chunk, ack, err
}

// warnOfMerge speaks up when two files become one sample by something other than a barcode, a run's batches aside.
func (s *Samples) warnOfMerge(chunk *window.Chunk) {
	first, path := &chunk.Segments[0], chunk.Source
	sample := chunk.SampleOf(first)
	_, fields := header.Split(chunk.Header(first))
	if header.IsBarcode(sample) || sample == header.Alias(fields, nil) || runOf(path) != "" || withoutBatch(stemOf(path)) != "" {
		return
	}
	wording := s.options.Stream.Wording
	byStem := sample == cmp.Or(chunk.Origin.Sample, chunk.Sample)
	other := s.firstOf(chunk.RunOf(first), sample, path)
	switch {
	case byStem && folderOf(other) != folderOf(path):
		s.warnOnce("stem "+sample, wording.Sprintf("%s and %s are both sample %q; if they are different samples, use %v folder", other, path, sample, option.SampleFrom))
	case !byStem && other != path:
		apart := fromFile
		if filepath.Base(other) == filepath.Base(path) {
			apart = fromFolder
		}
		s.warnOnce("reads "+sample, wording.Sprintf("the reads of %s and %s both say that they are sample %q; if that is a pool of samples, use %v %s", other, path, sample, option.SampleFrom, apart))
	}
}

func (s *Samples) firstOf(run, sample, path string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.firstFile) >= maxRemembered {
		clear(s.firstFile)
	}
	key := [2]string{run, sample}
	s.firstFile[key] = cmp.Or(s.firstFile[key], path)
	return s.firstFile[key]
}

func (s *Samples) warnOnce(topic, message string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.warned[topic] || s.options.Stream.Warn == nil {
		return
	}
	if len(s.warned) >= maxRemembered {
		clear(s.warned)
	}
	s.warned[topic] = true
	s.options.Stream.Warn(message)
}
