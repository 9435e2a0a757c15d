package filelist

import (
	"cmp"
	"context"
	"path/filepath"

	"github.com/motifwatch/motifwatch/connectors"
	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/internal/service/option"
	"github.com/motifwatch/motifwatch/window"
)

// An adviser looks at the chunks of one input, for samples that are joined or split where the user may not expect it.
type adviser struct {
	connectors.Source
	samples *Samples
	// named says that the user has said where samples' names come from.
	named bool
	begun bool
	// runs has the first run of each sample, and is nil once there is no more to say of that.
	runs map[string]string
}

func (a *adviser) Read(ctx context.Context) (*window.Chunk, connectors.Ack, error) {
	chunk, ack, err := a.Source.Read(ctx)
	if err != nil {
		return nil, nil, err
	}
	if !a.begun {
		a.begun = true
		a.adviseOnFile(chunk)
	}
	a.warnOfSplitRun(chunk)
	return chunk, ack, nil
}

func (a *adviser) adviseOnFile(chunk *window.Chunk) {
	s := a.samples
	s.warnOfLoneMates(chunk)
	switch {
	case chunk.FixedSample:
	case s.options.SampleFrom == fromIllumina && s.sheet == nil:
		s.warnOfSharedName(chunk)
	case !a.named && !chunk.Origin.Barcoded:
		s.warnOfMerge(chunk)
		s.warnOfLanes(chunk)
		s.warnOfSplitMates(chunk)
	}
}

// warnOfSplitRun looks at a few records of each chunk. Its stride is odd, in case two runs take turns.
func (a *adviser) warnOfSplitRun(chunk *window.Chunk) {
	const looks, mostSamples = 16, 1000
	stride := len(chunk.Segments)/looks | 1
	for i := 0; a.runs != nil && i < len(chunk.Segments)+stride-1; i += stride {
		segment := &chunk.Segments[min(i, len(chunk.Segments)-1)]
		run, sample := chunk.RunOf(segment), chunk.SampleOf(segment)
		first := cmp.Or(a.runs[sample], run)
		a.runs[sample] = first
		if run != first && run != "" {
			a.samples.warnOnce("runs "+first+" "+run, a.samples.options.Stream.Wording.Sprintf(
				"%s: sample %q has reads of the runs or flow cells %s and %s, which count apart; %v NAME joins them", chunk.Source, sample, first, run, option.Run))
			a.runs = nil
		} else if len(a.runs) > mostSamples {
			a.runs = nil
		}
	}
}

// warnOfLoneMates speaks up for second mates whose first mates cannot be found, by their names or by that of their file.
func (s *Samples) warnOfLoneMates(chunk *window.Chunk) {
	first := &chunk.Segments[0]
	if chunk.Label(first).Mate != 0 || chunk.MateOf(first) != 2 || header.IsUnique(chunk.Header(first)) {
		return
	}
	if _, marked := header.PairPath(chunk.Source, 2); !marked && (chunk.FixedSample || chunk.Origin.Barcoded || s.options.SampleFrom != "" || s.sheet != nil) {
		s.warnOnce("mates", s.options.Stream.Wording.Sprintf(
			"%s holds second mates, but nothing says which file has the first, so each mate counts as a read; %v joins them", chunk.Source, option.Paired))
	}
}

// warnOfLanes speaks up when the lanes, mates and indexes of one Illumina sample become a sample each.
func (s *Samples) warnOfLanes(chunk *window.Chunk) {
	first, path := &chunk.Segments[0], chunk.Source
	numbered := illuminaNumbered(stemOf(path))
	if numbered == "" || chunk.SampleOf(first) != cmp.Or(chunk.Origin.Sample, chunk.Sample) {
		return
	}
	if other := s.firstOf(chunk.RunOf(first), "\x00"+numbered, path); stemOf(other) != stemOf(path) {
		s.warnOnce("lanes", s.options.Stream.Wording.Sprintf(
			"%s and %s are each a sample of their own; %v illumina joins a sample's lanes and mates, and leaves out its index reads", other, path, option.SampleFrom))
	}
}

// warnOfSplitMates speaks up when two files of mates become a sample each, which halves the reads behind a finding.
func (s *Samples) warnOfSplitMates(chunk *window.Chunk) {
	first, path := &chunk.Segments[0], chunk.Source
	stem := stemOf(path)
	if chunk.SampleOf(first) != stem || illuminaNumbered(stem) != "" {
		return
	}
	name, _ := header.Split(chunk.Header(first))
	for mate := 1; mate <= 2; mate++ {
		shared, marked := header.PairPath(path, mate)
		// The reads of patient_1 and patient_2 may merely be numbered alike.
		looksLikeMate := chunk.MateOf(first) == mate || header.IsUnique(chunk.Header(first))
		if !marked || !looksLikeMate {
			continue
		}
		other := s.firstOf(chunk.RunOf(first), shared+"\x00"+string(header.PairName(name)), path)
		if stemOf(other) != stem {
			s.warnOnce("split mates", s.options.Stream.Wording.Sprintf(
				"%s and %s look like mates, but are each a sample of their own; %v joins them, and so does %v for files that are not followed", other, path, option.SampleSheet, option.Paired))
		}
	}
}

// warnOfSharedName speaks up when two samples of an Illumina run, which have numbers of their own, have one name.
func (s *Samples) warnOfSharedName(chunk *window.Chunk) {
	first, path := &chunk.Segments[0], chunk.Source
	sample := chunk.SampleOf(first)
	other := s.firstOf(chunk.RunOf(first), sample, path)
	if illuminaNumbered(stemOf(other)) != illuminaNumbered(stemOf(path)) {
		s.warnOnce("numbers "+sample, s.options.Stream.Wording.Sprintf(
			"%s and %s have different sample numbers, but are both sample %q; the run's %v keeps them apart", other, path, sample, option.SampleSheet))
	}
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
