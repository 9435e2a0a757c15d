package filelist

import (
	"cmp"
	"path/filepath"
	"sync"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/bus/naming"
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
	roster  *Roster            // nil unless samples without reads are listed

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
	o := s.windowOf(records.Name(), mates)
	advised := &adviser{Source: connectors.NewSource(window.NewChunkerOf(records, o)), samples: s, named: o.Namer != nil}
	if !o.Origin.FixedRun {
		advised.runs = map[string]string{}
	}
	return advised
}

// windowOf returns how to cut and label an input.
func (s *Samples) windowOf(path, mates string) window.Options {
	o := s.options.Window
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
	return o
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
