package tally

import (
	"hash/fnv"
	"slices"
	"strings"
	"time"

	"github.com/motifwatch/motifwatch/internal/input/header"
	"github.com/motifwatch/motifwatch/match"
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

// HitOf returns a hit in brief.
func HitOf(hit *match.Hit) Hit {
	mate := mateOf(hit.Mate, hit.Source)
	return Hit{Run: hit.Run, Sample: hit.Sample, Motif: hit.Motif, Read: readID(hit.Source, hit.Record, mate), Prob: hit.Prob, Scattered: mate != 0}
}

// mateOf returns the mate that a record states, or else the one in the name of its file, as in liver_R2.fq.gz or liver_R2_001.fq.gz.
func mateOf(stated int, source string) int {
	if stated != 0 {
		return stated
	}
	name := source[strings.LastIndexByte(source, '/')+1:]
	at := strings.LastIndex(name, "_R")
	if at < 0 || len(name) < at+4 || name[at+2] != '1' && name[at+2] != '2' {
		return 0
	}
	if !strings.HasPrefix(strings.TrimPrefix(name[at+3:], "_001"), ".") {
		return 0
	}
	return int(name[at+2] - '0')
}

func mateAt(chunk *window.Chunk, i int) int {
	return mateOf(chunk.MateOf(&chunk.Segments[i]), chunk.Source)
}

// readID takes in the source, since reads in different files can share a name. Mates share theirs on purpose.
func readID(source, record string, mate int) uint64 {
	name := []byte(record)
	if mate != 0 {
		source, name = "", header.PairName(name)
	}
	hash := fnv.New64a()
	hash.Write([]byte(source))
	hash.Write([]byte{0})
	hash.Write(name)
	return hash.Sum64()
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
func SharesOf(chunk *window.Chunk) (shares []Share) {
	const fieldBytes = 56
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
