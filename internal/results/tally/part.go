package tally

import (
	"slices"
	"time"

	"github.com/motifwatch/motifwatch/window"
)

// A Part is what a search found in a chunk, or some of that.
type Part struct {
	// Panel is the fingerprint of the search's motifs, and Search tells a panel that has come back from its first use.
	Panel, Search string
	// Placed says that the search placed reads, so that its alleles count from its molecules and not from its hits.
	Placed bool
	// Time matters only to a tally with a window.
	Time      time.Time
	Shares    []Share
	Hits      []Hit
	Molecules []Molecule
	// Replaced has the parts of an earlier search of the chunk, which count no longer.
	Replaced []*Part
}

// Keep leaves in a part, and in those that it replaces, only what is of some samples.
func (p *Part) Keep(wanted func(run, sample string) bool) {
	p.Shares = slices.DeleteFunc(p.Shares, func(s Share) bool { return !wanted(s.Run, s.Name) })
	p.Hits = slices.DeleteFunc(p.Hits, func(hit Hit) bool { return !wanted(hit.Run, hit.Sample) })
	p.Molecules = slices.DeleteFunc(p.Molecules, func(m Molecule) bool { return !wanted(m.Run, m.Sample) })
	for _, replaced := range p.Replaced {
		replaced.Keep(wanted)
	}
}

// A Hit is as much of a hit as counting needs.
type Hit struct {
	Run, Sample, Motif string
	// Read tells reads apart, and is the same for the two mates of a pair.
	Read uint64
	// Prob is 0 for a hit that has no probability.
	Prob float64
	// Scattered says that other hits of the read may lie anywhere near, and not only next to this one.
	Scattered bool
}

// A Share is the reads that one sample of one run has in a chunk. Its JSON form is stored.
type Share struct {
	Run  string `json:"run,omitempty"`
	Name string `json:"name"`
	// Reads counts the records that end in the chunk, and Bases its new positions.
	Reads int64 `json:"reads,omitempty"`
	Bases int64 `json:"bases,omitempty"`
	// SecondMates counts those of the reads that are the second of a pair.
	SecondMates int64 `json:"second_mates,omitempty"`
}

// SharesOf counts a chunk's records and bases. Samples beyond a limit count toward the
// chunk's own, so that the shares fit a message even if every read names a sample of its own.
// A chunk without segments stands for its sample, which gets rows though it may have no reads.
func SharesOf(chunk *window.Chunk) (shares []Share) {
	const fieldBytes = 56
	if len(chunk.Segments) == 0 && chunk.Sample != "" {
		return []Share{{Run: chunk.Origin.Run, Name: chunk.Sample}}
	}
	room, places := 64<<10, map[[2]string]int{}
	var share *Share
	for i := range chunk.Segments {
		segment := &chunk.Segments[i]
		run, sample := chunk.RunOf(segment), chunk.SampleOf(segment)
		if share == nil || share.Run != run || share.Name != sample {
			place, known := places[[2]string{run, sample}]
			if !known && len(run)+len(sample) > room {
				run, sample = chunk.Origin.Run, chunk.Sample
				place, known = places[[2]string{run, sample}]
			}
			if !known {
				place = len(shares)
				places[[2]string{run, sample}] = place
				shares = append(shares, Share{Run: run, Name: sample})
				room -= len(run) + len(sample) + fieldBytes
			}
			share = &shares[place]
		}
		share.Bases += int64(segment.End - segment.Begin - segment.Overlap)
		if segment.Last {
			share.Reads++
			share.SecondMates += int64(mateAt(chunk, i) / 2)
		}
	}
	return shares
}
